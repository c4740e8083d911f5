"""Understanding speech while it is being spoken."""

from __future__ import annotations

from functools import partial

from semdec.acceptance.thresholds import THRESHOLDS
from semdec.am_interface.acoustic_model import Features
from semdec.am_interface.online_features import LiveFeatures
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import OnsetDetector
from semdec.decode.online.endpoint import has_ended
from semdec.decode.online.recent_audio import RecentAudio
from semdec.decode.online.spotting import Spotter
from semdec.decode.online.stream import Stream
from semdec.decode.options import SearchOptions, StreamOptions
from semdec.decode.recogniser import Recogniser
from semdec.decode.search.viterbi import Span
from semdec.decode.utterance_decoder import Lead, UtteranceDecoder
from semdec.graphs.search_graph import Boundary
from semdec.results import Event, Result, Seconds

# The next utterance may reach this far back into the silence that ended the last.
_OVERLAP: Seconds = 0.3
# Whisper also hears this much before the Viterbi search starts, in case that missed a soft word.
_LEAD_IN: Seconds = 1.0


class ViterbiStream(Stream):
    def __init__(
        self,
        recogniser: Recogniser,
        sample_rate: int,
        options: SearchOptions,
        stream_options: StreamOptions,
    ) -> None:
        self._recogniser, self._scorer = recogniser, recogniser.speech.scorer
        super().__init__(sample_rate, self._scorer.sample_rate)
        self._options, self._stream_options = options, stream_options
        self._prior = self._scorer.live().prior
        self._onsets = OnsetDetector(self._scorer.sample_rate)
        self._spotter = Spotter(stream_options)
        self._features: LiveFeatures | None = None
        self._decoder: UtteranceDecoder | None = None
        self._whisper, self._audio = (
            recogniser.whisper(options),
            RecentAudio(self._scorer.sample_rate),
        )
        self._verdict: tuple[int, Result] | None = None
        """Whisper's latest, after the number of frames that it had heard."""
        if self._whisper:
            self._whisper.loaded()  # now, so that the first final does not wait for it
        self._text = ""
        self._free_since: Seconds = 0.0

    def _hear(self, samples: Samples) -> list[Event]:
        self._onsets.hear(samples)
        if self._whisper:
            self._audio.add(samples)
        if self._features is None:
            if not (sound := self._onsets.sound()):
                return []
            steps = self._scorer.live()._replace(prior=self._prior)
            self._features = LiveFeatures(steps, sound, self._scorer.sample_rate, self._free_since)
            samples = samples[:0]  # they are the end of the sound
        elif self._features.has_grown_louder and not self._spotter.announced:
            self._features.rewind()
            self._decoder = self._verdict = None
        if features := self._features.extend(samples, self._is_finished):
            self._search(features)
        if self._decoder is None:
            if self._features.is_quiet:
                self._rest()
            return []
        if self._is_finished:
            return self._conclude(self._decoder)
        if not features:
            return []
        decoder, lead = self._decoder, self._decoder.lead()
        events, quiet = self._report(decoder, lead), self._features.quiet_frames
        patient_shift = features.frame_shift / self._stream_options.patience
        judges = decoder.is_command, partial(self._whisper_accepts, decoder), decoder.is_in_a_number
        if has_ended(lead.spans, decoder.frame, quiet, patient_shift, *judges):
            events += self._conclude(decoder)
        return events

    def _search(self, features: Features) -> None:
        self._decoder = self._decoder or self._recogniser.utterance_decoder(features, self._options)
        self._decoder.advance(features.frames)

    def _report(self, decoder: UtteranceDecoder, lead: Lead) -> list[Event]:
        time, events = self._ticks.time, []
        if lead.text != self._text:
            self._text = lead.text
            events.append(Event("partial", time, text=lead.text))
        # A denoised hum can pass for the start of a command.
        if decoder.clock.score_kind == "blend" and decoder.voice < 1:
            return events
        posteriors = decoder.posteriors.so_far()
        ended = decoder.ended_slots(lead) if self._spotter.passing(posteriors) else {}
        events += self._spotter.decide(time, posteriors, ended)
        if self._stream_options.prune:
            decoder.prune(set(self._spotter.announced), self._spotter.dropped)
        return events

    def _whisper_accepts(self, decoder: UtteranceDecoder) -> bool:
        return self._whisper is not None and self._result(decoder).status == "ok"

    def _result(self, decoder: UtteranceDecoder) -> Result:
        """If the utterance ends here. Whisper is asked once in each pause."""
        id, sounds = str(self._final_count + 1), _sounds(decoder)
        if self._whisper is None or not (
            sounds and decoder.voice >= THRESHOLDS.voice_to_ask_whisper
        ):
            return decoder.outcome(id).result
        if self._verdict is None or sounds[-1].stop > self._verdict[0]:
            since = max(self._free_since, decoder.clock.start - _LEAD_IN)
            result = self._whisper.decode(
                self._audio.since(since), decoder.outcome(id), self._options
            )
            self._verdict = decoder.frame, result
        return self._verdict[1]

    def _conclude(self, decoder: UtteranceDecoder) -> list[Event]:
        result, sounds, clock = self._result(decoder), _sounds(decoder), decoder.clock
        sound_ends = clock.time_of(sounds[-1].stop if sounds else 0)
        self._free_since = max(sound_ends, clock.time_of(decoder.frame) - _OVERLAP)
        length = sum(span.stop - span.first for span in sounds) * clock.frame_shift
        events = []
        if result.status == "ok" and self._features:
            self._prior = self._features.next_prior
        is_speech = length >= THRESHOLDS.shortest_utterance and decoder.voice >= 1
        is_speech &= result.transcript != ""  # unless Whisper heard none
        if result.status == "ok" or self._spotter.announced or is_speech:
            self._final_count += 1
            events = self._spotter.conclude(self._ticks.time, result)
        elif self._text:
            events = [Event("partial", self._ticks.time, text="")]
        self._rest()
        return events

    def _rest(self) -> None:
        self._features = self._decoder = self._verdict = None
        self._spotter, self._text = Spotter(self._stream_options), ""
        self._onsets.forget_levels(keep=_OVERLAP)


def _sounds(decoder: UtteranceDecoder) -> list[Span]:
    return [span for span in decoder.lead().spans if span.kind is not Boundary.FILLER]
