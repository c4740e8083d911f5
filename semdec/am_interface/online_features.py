"""One utterance's features, as its audio arrives.

A recording's mean and level are known before it is searched; a stream's are not. So the first
frames are held back until some speech has been heard, and the mean then runs on over the speech.
"""

from __future__ import annotations

import numpy as np

from semdec.am_interface.acoustic_model import CmnState, Features, Frames, LiveSteps
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import Speech, find_speech, power_ratio
from semdec.results import Seconds

_SPEECH_TO_WAIT_FOR: Seconds = 0.6
_PAUSE_TO_GIVE_UP_WAITING: Seconds = 0.25
_WEIGHT_OF_PRIOR: Seconds = 0.5
_MEMORY: Seconds = 10.0
# A sound this much louder shows that what came before it was not the speaker.
_LOUDER_SOUND = power_ratio(7)
_PEAK_AT_ONSET = 0.25
_MOST_GAIN = 1e4


class LiveFeatures:
    def __init__(
        self, steps: LiveSteps, sound: Samples, stop: int, sample_rate: int, since: Seconds
    ) -> None:
        """Starts on a `sound`, which ends at the stream's sample `stop`.

        Nothing before `since` is searched. Call `extend` to get the first frames.
        """
        self._steps, self._prior = steps, steps.prior
        self._shift = steps.hop / sample_rate
        changes = np.flatnonzero(np.diff(sound))
        samples = sound[changes[0] if len(changes) else 0 :]
        self._origin = (stop - len(samples)) / sample_rate
        self._offset, self._gain = 0.0, 1.0
        if steps.is_deaf_to_level:
            self._offset = float(samples.mean())
            self._gain = _PEAK_AT_ONSET / max(float(np.ptp(samples)) / 2, 1 / _MOST_GAIN)
        self._samples = (samples - self._offset) * self._gain
        self._statics, self._energies = self._analysed(0)
        self._earliest = max(self._frames_in(since - self._origin), 0)
        self._next: int | None = None
        self._loudest = 0.0
        self._speech: Speech | None = None

    @property
    def is_quiet(self) -> bool:
        """Whether the sound has died away, or never was one."""
        return self._speech is None or self.quiet_frames * self._shift >= _PAUSE_TO_GIVE_UP_WAITING

    @property
    def quiet_frames(self) -> int:
        """The number of frames since the last frame of speech."""
        return int(self._speech.is_speech[::-1].argmax()) if self._speech else 0

    @property
    def has_grown_louder(self) -> bool:
        """Whether a much louder sound has come since the first frames were returned."""
        return self._next is not None and self._peak() > _LOUDER_SOUND * self._loudest

    @property
    def next_prior(self) -> Frames | None:
        """The CMN prior for the next utterance, which probably has the same room and microphone."""
        if self._prior is None or self._steps.prior is None:
            return self._prior
        return (self._prior + self._cmn.mean) / 2

    def rewind(self) -> None:
        """Start over: wait for speech again, and then return frames from where it now starts."""
        self._next = None

    def extend(self, samples: Samples, is_last: bool) -> Features | None:
        """Adds samples, and returns the next frames if any are ready."""
        self._samples = np.concatenate([self._samples, (samples - self._offset) * self._gain])
        self._append(*self._analysed(len(self._statics)))
        self._forget()
        earliest = self._earliest
        self._speech = speech = find_speech(self._energies[earliest:], self._shift)
        if self._next is None:
            enough = self._frames_in(_SPEECH_TO_WAIT_FOR)
            if not (speech and (is_last or self.is_quiet or speech.is_speech.sum() >= enough)):
                return None
            if not (speech := self._suit_steps()):
                return None
            self._next, self._loudest = earliest + speech.span.start, self._peak()
        if is_last and self._steps.drain:
            statics, energies = self._steps.drain()
            self._append(statics, energies.sum(axis=1, keepdims=True))
        if speech:
            self._cmn = self._cmn_of(self._statics[earliest + np.flatnonzero(speech.is_speech)])
        before, after = self._steps.context
        first, stop = self._next, len(self._statics) - (0 if is_last else after)
        if stop - first < (1 if is_last else self._steps.stride):
            return None
        self._next, lead = stop, min(before, first)
        frames = self._steps.expand(self._statics[first - lead :], self._cmn)
        start = self._origin + first * self._shift
        new_frames = frames[lead : lead + stop - first]
        return Features(new_frames, start, self._shift, self._steps.score_kind)

    def _append(self, statics: Frames, energies: Frames) -> None:
        self._statics = np.concatenate([self._statics, statics])
        self._energies = np.concatenate([self._energies, energies])

    def _suit_steps(self) -> Speech | None:
        """Choose the clean or noisy front end, now that the signal-to-noise ratio is known."""
        if self._steps.suited_to:
            self._steps = self._steps.suited_to(self._samples)
            self._statics, self._energies = self._analysed(0)
            self._speech = find_speech(self._energies[self._earliest :], self._shift)
        return self._speech

    def _analysed(self, first: int) -> tuple[Frames, Frames]:
        statics, energies = self._steps.analyse(self._samples[first * self._steps.hop :])
        return statics, energies.sum(axis=1, keepdims=True)

    def _forget(self) -> None:
        if (old := len(self._statics) - self._frames_in(_MEMORY)) > 0:
            self._statics, self._energies = self._statics[old:], self._energies[old:]
            self._samples = self._samples[old * self._steps.hop :]
            self._origin += old * self._shift
            self._earliest = max(self._earliest - old, 0)
            self._next = self._next and max(self._next - old, 0)

    def _cmn_of(self, speech: Frames) -> CmnState:
        mean = speech.mean(axis=0)
        if (prior := self._prior) is not None and self._steps.prior is not None:
            weight = self._frames_in(_WEIGHT_OF_PRIOR)
            mean += np.nan_to_num(prior - mean) * (weight / (weight + len(speech)))
        return CmnState(mean, speech)

    def _peak(self) -> float:
        return self._speech.peak if self._speech else 0.0

    def _frames_in(self, time: Seconds) -> int:
        return round(time / self._shift)
