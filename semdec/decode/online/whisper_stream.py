"""A stream with no Viterbi search: a voice detector finds each utterance, and Whisper hears it."""

from __future__ import annotations

import math
from typing import NamedTuple

from semdec.am_interface.sphinx.voice_detector import FRAME_SHIFT, VoiceDetector
from semdec.am_interface.whisper.features import SAMPLE_RATE
from semdec.audio.samples import Samples
from semdec.decode.decoder import Decoder
from semdec.decode.online.endpoint import PAUSE, PAUSE_IN_MID_COMMAND
from semdec.decode.online.recent_audio import RecentAudio
from semdec.decode.online.stream import Stream
from semdec.nlu.reading import ends_in_a_number
from semdec.options import SearchOptions, StreamOptions
from semdec.results import Event, Result, Seconds

_LEAD_IN: Seconds = 0.7
# Whisper starts this far into a pause, so that its verdict is ready when the pause is long enough.
_PAUSE_TO_START: Seconds = 0.25
_SHORTEST_VOICE: Seconds = 0.08
_LONGEST_UTTERANCE: Seconds = 25.0


class _Verdict(NamedTuple):
    end: Seconds
    """Of the voice that Whisper had heard."""
    result: Result
    is_final: bool


class WhisperStream(Stream):
    def __init__(
        self,
        decoder: Decoder,
        sample_rate: int,
        options: SearchOptions,
        stream_options: StreamOptions,
    ) -> None:
        super().__init__(sample_rate, SAMPLE_RATE)
        self._decoder, self._options = decoder, options
        self._patience = stream_options.patience
        self._detector, self._audio = VoiceDetector(), RecentAudio(SAMPLE_RATE)
        self._voiced_frames = 0
        self._start = self._end = self._free_since = 0.0
        self._verdict: _Verdict | None = None
        if decoder.has_whisper(options):
            decoder.whisper.loaded()  # now, so that the first final does not wait for it

    def _hear(self, samples: Samples) -> list[Event]:
        self._audio.add(samples)
        if times := self._detector.hear(samples):
            self._start = self._start if self._voiced_frames else times[0]
            self._end, self._voiced_frames = times[-1], self._voiced_frames + len(times)
        # A client that ends the utterance itself has heard a voice, even if we have not.
        if self._is_finished:
            is_expected = self._patience == math.inf or not self._final_count
            return self._conclude() if self._voiced_frames or is_expected else []
        if not self._voiced_frames:
            return []
        now = self._detector.time
        silence, length = ((now - time) / self._patience for time in (self._end, self._start))
        has_spoken = self._voiced_frames * FRAME_SHIFT >= _SHORTEST_VOICE
        if silence >= PAUSE and not has_spoken:
            self._voiced_frames = 0
        elif has_spoken and now - self._end >= _PAUSE_TO_START:
            self._verdict_now()
        is_over = silence >= PAUSE_IN_MID_COMMAND or length >= _LONGEST_UTTERANCE
        if self._voiced_frames and (is_over or (silence >= PAUSE and self._verdict_now().is_final)):
            return self._conclude()
        return []

    def _verdict_now(self) -> _Verdict:
        """Returns the result if the utterance ends here. Whisper is asked once in each pause."""
        if self._verdict is None or self._verdict.end < self._end:
            audio = self._audio.since(max(self._free_since, self._start - _LEAD_IN))
            result = self._decoder.hear(str(self._final_count + 1), None, audio, self._options)
            language = self._decoder.parts.interpreter.language
            is_final = result.status == "ok" and not ends_in_a_number(result._paths[-1], language)
            self._verdict = _Verdict(self._end, result, is_final)
        return self._verdict

    def _conclude(self) -> list[Event]:
        result = self._verdict_now().result
        self._voiced_frames, self._verdict = 0, None
        if result.status == "no_speech":
            return []
        self._final_count, self._free_since = self._final_count + 1, self._end + _SHORTEST_VOICE
        return [Event("final", self._ticks.time, result=result)]
