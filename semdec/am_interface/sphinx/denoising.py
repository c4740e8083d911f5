"""The default model's front end, which goes through the denoiser.

A frame is the network's vector. In noise, the Gaussians' features of the cleaned speech come first.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from semdec.am_interface.acoustic_model import CmnState, Features, Frames, LiveSteps, ScoreKind
from semdec.am_interface.denoiser.inputs import BANDS, HIGH_HZ, LOW_HZ, STEP
from semdec.am_interface.denoiser.network import CHANNELS, Denoiser, Estimate, Weights
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import Speech, find_speech, levelled, power_ratio
from semdec.results import Seconds

# Where speech stands this far above its background, the Gaussians add nothing but time.
_CLEAN_CONTRAST_DB = 40.0
# The Gaussians were not trained on telephone speech, whose top channels are this much weaker.
_NARROW_BAND_DB = -28.0
_MIDDLE_CHANNELS, _TOP_CHANNELS = slice(6, 18), slice(22, 25)
# What is left of the noise is hidden under this share of the speech's mean energy.
_FLOOR = 0.001
# A minimum mean-squared-error estimate is flatter than real speech, so it is stretched by this.
_STRETCH = 1.1
_LEAST_VOICED_FRAMES = 6
_PIECE_FRAMES = 1024
# Of the silence around clean speech, the network reads only this much.
_LEAD_FRAMES, _TAIL_FRAMES = 60, 12


def band_filters(plain: FrontEnd) -> Frames:
    """Returns filters for the Gaussians' mel channels, followed by the network's bands."""
    fine = replace(plain, filter_count=BANDS, low_hz=LOW_HZ, high_hz=HIGH_HZ, rounds_filters=False)
    return np.hstack([plain.mel_filters, fine.mel_filters])


class DenoisingFrontEnd:
    def __init__(self, plain: FrontEnd, weights: Weights, silence: Frames) -> None:
        """`silence` is the silence senone's row of `SenoneNetwork.rows`."""
        self._plain, self._filters = replace(plain, removes_noise=False), band_filters(plain)
        self._weights, self._silence, self._shift = weights, silence, plain.frame_shift

    def features(self, signal: Samples) -> Features:
        (bands, start), shift = self._bands(signal), self._shift
        if not np.isfinite(bands.sum()):  # absurd samples overflow
            bands = bands[:0]
        speech = find_speech(bands[:, :CHANNELS], shift)
        if speech and speech.contrast_db >= _CLEAN_CONTRAST_DB:
            first, stop = speech.span.start, speech.span.stop
            lead = first - max(first - _LEAD_FRAMES, 0) // STEP * STEP
            frames = self._denoise(bands[first - lead : stop + _TAIL_FRAMES], 0)
            return Features(frames[lead:][: stop - first], start + first * shift, shift, "network")
        kind = _kind_of(bands[:, :CHANNELS], speech)
        room = self._plain.feature_count if kind == "blend" else 0
        frames = self._denoise(bands, room)
        is_voiced = frames[:, room:] @ self._silence[:-1] + self._silence[-1] < 0
        if is_voiced.sum() < _LEAST_VOICED_FRAMES:
            return Features(frames[:0], start, shift, kind)
        energies = bands[: len(frames), :CHANNELS]
        # A closely trimmed word has no background to stand above.
        span, is_speech, *_ = find_speech(energies, shift) or Speech(slice(0, None), is_voiced)
        if room:
            frames[span, :room] = self._cleaned(energies[span], energies[is_speech])
        return Features(frames[span], start + span.start * shift, shift, kind)

    def live(self, heard: Samples | None = None) -> LiveSteps:
        """Returns streaming steps suited to `heard`, or plain ones until there is speech."""
        steps = self._plain.live()._replace(prior=None, suited_to=self.live)
        if heard is None:
            return steps
        analysis = _LiveAnalysis(self._plain, self._filters, Denoiser(self._weights))
        steps = steps._replace(analyse=analysis.analyse, drain=analysis.drain)
        energies = self._plain.mel_energies(heard)
        if _kind_of(energies, find_speech(energies, self._shift)) == "network":
            return steps._replace(expand=_vectors_of, context=(0, 0), score_kind="network")

        def expand(statics: Frames, cmn: CmnState) -> Frames:
            cleaned = self._cleaned(statics[:, :CHANNELS], cmn.statics[:, :CHANNELS])
            return np.hstack([cleaned, _vectors_of(statics, cmn)])

        return steps._replace(expand=expand, score_kind="blend")

    def _bands(self, signal: Samples) -> tuple[Frames, Seconds]:
        """The band energies of each frame, and the time at which the first frame starts."""
        samples, skipped = levelled(signal)
        return self._plain.filtered(samples, self._filters), skipped / self._plain.sample_rate

    def _denoise(self, bands: Frames, room: int) -> Frames:
        """Returns the vectors after `room` spare columns, and cleans the mel channels in place."""
        denoiser, size = Denoiser(self._weights), room + self._weights.vector_size
        frames, done = np.empty((len(bands), size), np.float32), 0
        for first in range(0, len(bands), _PIECE_FRAMES):
            stop = first + _PIECE_FRAMES
            gains, vectors = denoiser.estimate(bands[first:stop, CHANNELS:], stop >= len(bands))
            bands[done : done + len(gains), :CHANNELS] *= gains
            frames[done : done + len(gains), room:] = vectors
            done += len(gains)
        return frames[:done]

    def _cleaned(self, energies: Frames, spoken: Frames) -> Frames:
        floor, cepstra = _FLOOR * spoken.mean(axis=0), self._plain.transformed
        centred = cepstra(energies + floor) - cepstra(spoken + floor).mean(axis=0)
        return self._plain.with_deltas(_STRETCH * centred)


class _LiveAnalysis:
    """Streaming analysis. A frame's static features are its cleaned energies, then its vector."""

    def __init__(self, plain: FrontEnd, filters: Frames, denoiser: Denoiser) -> None:
        self._plain, self._filters, self._denoiser = plain, filters, denoiser
        self._waiting, self._before = np.empty((0, CHANNELS), np.float32), 0.0

    def analyse(self, samples: Samples) -> tuple[Frames, Frames]:
        """Returns static features and energies. The caller resends samples not yet returned."""
        new = samples[len(self._waiting) * self._plain.hop :]
        if len(bands := self._plain.filtered(new, self._filters, self._before)):
            self._before = new[len(bands) * self._plain.hop - 1]
        self._waiting = np.concatenate([self._waiting, bands[:, :CHANNELS]])
        return self._statics(self._denoiser.estimate(bands[:, CHANNELS:]))

    def drain(self) -> tuple[Frames, Frames]:
        return self._statics(self._denoiser.estimate(np.empty((0, BANDS), np.float32), True))

    def _statics(self, estimate: Estimate) -> tuple[Frames, Frames]:
        noisy, self._waiting = np.split(self._waiting, [len(estimate.gains)])
        return np.hstack([energies := noisy * estimate.gains, estimate.vectors]), energies


def _vectors_of(statics: Frames, cmn: CmnState) -> Frames:
    return statics[:, CHANNELS:]


def _kind_of(energies: Frames, speech: Speech | None) -> ScoreKind:
    if speech and speech.contrast_db >= _CLEAN_CONTRAST_DB:
        return "network"
    middle, top = (energies[:, channels].sum() for channels in (_MIDDLE_CHANNELS, _TOP_CHANNELS))
    return "network" if top <= power_ratio(_NARROW_BAND_DB) * middle else "blend"
