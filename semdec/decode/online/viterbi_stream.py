"""Understanding speech while it is being spoken."""

from __future__ import annotations

from functools import partial

from semdec.am_interface.acoustic_model import Features
from semdec.am_interface.online_features import LiveFeatures
from semdec.audio.samples import Audio, Samples
from semdec.audio.voice_activity import ONSET_TICKS, OnsetDetector
from semdec.decode.decoder import Decoder
from semdec.decode.online.endpoint import has_ended
from semdec.decode.online.recent_audio import RecentAudio
from semdec.decode.online.spotting import Spotter
from semdec.decode.online.stream import Stream
from semdec.decode.search.viterbi import Span
from semdec.decode.viterbi.one_pass import Lead, OnePass
from semdec.graphs.search_graph import Boundary
from semdec.options import SearchOptions, StreamOptions
from semdec.results import Event, Result, Seconds

# The next utterance may reach this far back into the silence that ended the last.
_OVERLAP: Seconds = 0.3
# Whisper also hears this much before the Viterbi search starts, in case that missed a soft word.
_LEAD_IN: Seconds = 1.0
# Whisper is asked about a sound only if it has this share of a syllable's voice.
_VOICE_TO_ASK_WHISPER = 0.35
# A shorter sound that is no command is a click, and gets no result.
_SHORTEST_UTTERANCE: Seconds = 0.25


class ViterbiStream(Stream):
    def __init__(
        self,
        decoder: Decoder,
        sample_rate: int,
        options: SearchOptions,
        stream_options: StreamOptions,
    ) -> None:
        assert decoder.viterbi
        self._decoder, self._viterbi = decoder, decoder.viterbi
        self._scorer = decoder.viterbi.scorer
        super().__init__(sample_rate, self._scorer.sample_rate)
        self._options, self._stream_options = options, stream_options
        self._prior = self._scorer.live().prior
        self._onsets = OnsetDetector(self._scorer.sample_rate)
        self._spotter = Spotter(stream_options)
        self._features: LiveFeatures | None = None
        self._pass: OnePass | None = None
        self._has_whisper = decoder.has_whisper(options)
        self._audio = RecentAudio(self._scorer.sample_rate)
        self._verdict: tuple[int, Result] | None = None
        """Whisper's latest, after the number of frames that it had heard."""
        if self._has_whisper:
            decoder.whisper.loaded()  # now, so that the first final in doubt does not wait for it
        self._text = ""
        self._free_since: Seconds = 0.0

    def _hear(self, samples: Samples) -> list[Event]:
        has_sound = self._onsets.hear(samples)
        self._audio.add(samples)
        if self._features is None:
            if not has_sound:
                return []
            steps = self._scorer.live()._replace(prior=self._prior)
            sound, rate = self._audio.latest(ONSET_TICKS), self._scorer.sample_rate
            self._features = LiveFeatures(steps, *sound, rate, self._free_since)
            samples = samples[:0]  # they are the end of the sound
        elif self._features.has_grown_louder and not self._spotter.announced:
            self._features.rewind()
            self._pass = self._verdict = None
        if features := self._features.extend(samples, self._is_finished):
            self._search(features)
        if self._pass is None:
            if self._features.is_quiet:
                self._rest()
            return []
        if self._is_finished:
            return self._conclude(self._pass)
        if not features:
            return []
        one_pass, lead = self._pass, self._pass.lead()
        events, quiet = self._report(one_pass, lead), self._features.quiet_frames
        patient_shift = features.frame_shift / self._stream_options.patience
        judges = (
            partial(self._is_command, one_pass),
            partial(self._whisper_accepts, one_pass),
            one_pass.is_in_a_number,
        )
        if has_ended(lead.spans, one_pass.frame, quiet, patient_shift, *judges):
            events += self._conclude(one_pass)
        return events

    def _search(self, features: Features) -> None:
        self._pass = self._pass or self._viterbi.start(features, self._options)
        self._pass.advance(features.frames)

    def _report(self, one_pass: OnePass, lead: Lead) -> list[Event]:
        time, events = self._ticks.time, []
        if lead.text != self._text:
            self._text = lead.text
            events.append(Event("partial", time, text=lead.text))
        # A denoised hum can pass for the start of a command.
        if one_pass.clock.score_kind == "blend" and one_pass.voice < 1:
            return events
        posteriors = one_pass.posteriors.so_far()
        ended = one_pass.ended_slots(lead) if self._spotter.passing(posteriors) else {}
        events += self._spotter.decide(time, posteriors, ended)
        if self._stream_options.prune:
            one_pass.prune(set(self._spotter.announced), self._spotter.dropped)
        return events

    def _is_command(self, one_pass: OnePass) -> bool:
        """Returns whether the Viterbi search alone would accept the words so far."""
        return one_pass.has_whole_path() and self._heard(one_pass, None).status == "ok"

    def _heard(self, one_pass: OnePass, audio: Audio | None) -> Result:
        id = str(self._final_count + 1)
        return self._decoder.hear(id, one_pass.proposal(id), audio, self._options)

    def _whisper_accepts(self, one_pass: OnePass) -> bool:
        return self._has_whisper and self._result(one_pass).status == "ok"

    def _result(self, one_pass: OnePass) -> Result:
        """Returns the result if the utterance ends here. Whisper is asked once in each pause."""
        sounds = _sounds(one_pass)
        if not (self._has_whisper and sounds and one_pass.voice >= _VOICE_TO_ASK_WHISPER):
            return self._heard(one_pass, None)
        if self._verdict is None or sounds[-1].stop > self._verdict[0]:
            since = max(self._free_since, one_pass.clock.start - _LEAD_IN)
            self._verdict = one_pass.frame, self._heard(one_pass, self._audio.since(since))
        return self._verdict[1]

    def _conclude(self, one_pass: OnePass) -> list[Event]:
        result, sounds, clock = self._result(one_pass), _sounds(one_pass), one_pass.clock
        sound_ends = clock.time_of(sounds[-1].stop if sounds else 0)
        self._free_since = max(sound_ends, clock.time_of(one_pass.frame) - _OVERLAP)
        length = sum(span.stop - span.first for span in sounds) * clock.frame_shift
        events = []
        if result.status == "ok" and self._features:
            self._prior = self._features.next_prior
        is_speech = length >= _SHORTEST_UTTERANCE and one_pass.voice >= 1
        is_speech &= (result.status, result.transcript) != ("no_speech", "")  # by Whisper
        if result.status == "ok" or self._spotter.announced or is_speech:
            self._final_count += 1
            events = self._spotter.conclude(self._ticks.time, result)
        elif self._text:
            events = [Event("partial", self._ticks.time, text="")]
        self._rest()
        return events

    def _rest(self) -> None:
        self._features = self._pass = self._verdict = None
        self._spotter, self._text = Spotter(self._stream_options), ""
        self._onsets.forget_levels(keep=_OVERLAP)


def _sounds(one_pass: OnePass) -> list[Span]:
    return [span for span in one_pass.lead().spans if span.kind is not Boundary.FILLER]
