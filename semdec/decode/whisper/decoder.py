"""From the Viterbi search's outcome and the audio to the result that both searches support."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Sequence
from dataclasses import replace

from semdec.acceptance.outcomes import refused
from semdec.am_interface.whisper.features import SAMPLE_RATE
from semdec.am_interface.whisper.network import LONGEST_INPUT
from semdec.decode.options import SearchOptions
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.decode.whisper.candidates import Candidate
from semdec.decode.whisper.decision import Decision
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.utterance import Heard, hear
from semdec.decode.whisper.window import Audio, speech_window
from semdec.results import Alternative, Result
from semdec.storage.parts import ModelParts, WhisperParts

log = logging.getLogger(__name__)

# Whisper sets sentences about this many times as far apart as the Viterbi search does.
_SHARPNESS = 3


class WhisperDecoder:
    """Threads may share one. Whisper is loaded when it is first needed."""

    def __init__(self, parts: ModelParts, own: WhisperParts, text: TextDecoder) -> None:
        self._made_from = parts, own, text
        self._acceptance = own.acceptance if parts.speech else own.lone_acceptance
        self._usual_scale = parts.speech.scorer.acoustic_scale if parts.speech else 1.0
        self._text = text
        self._bands = own.network.settings.mel_bands
        self._task: Task | None = None
        self._loading = threading.Lock()

    def loaded(self) -> Task:
        with self._loading:
            self._task = self._task or Task(*self._made_from)
        return self._task

    def hear(self, audio: Audio, viterbi: ViterbiOutcome, options: SearchOptions) -> Heard | None:
        """None if there is no sound, or too much of it."""
        window = speech_window(audio, viterbi.sounds, self._bands)
        if window is None and viterbi.sounds and len(audio.samples) > SAMPLE_RATE:
            cause = f"the speech is longer than Whisper's {LONGEST_INPUT:g} s"
            log.warning(
                "%s: %s, so it was not checked; `listen` cuts it up", viterbi.result.id, cause
            )
        return window and hear(self.loaded(), window, viterbi, options)

    def decode(self, audio: Audio, viterbi: ViterbiOutcome, options: SearchOptions) -> Result:
        heard = self.hear(audio, viterbi, options)
        return self.judged(heard, viterbi.result, options) if heard else viterbi.result

    def judged(self, heard: Heard, viterbi: Result, options: SearchOptions) -> Result:
        """`viterbi` is that search's own result."""
        listed = () if options.nbest else None
        if not self._acceptance.is_speech(heard.presence):
            return Result(viterbi.id, "no_speech", nbest=listed, transcript="")
        if not (ranked := Decision(heard, self._text, self._acceptance, options).ranked()):
            if options.leniency == math.inf and viterbi.status == "ok":
                return replace(viterbi, transcript=heard.transcript)
            nothing = refused(viterbi, "out_of_scope")
            return replace(nothing, nbest=listed, transcript=heard.transcript)
        entries = self._n_best(ranked, options) if options.nbest else None
        return replace(ranked[0].result, nbest=entries, transcript=heard.transcript)

    def _n_best(
        self, candidates: Sequence[Candidate], options: SearchOptions
    ) -> tuple[Alternative, ...]:
        """The acoustic score is all that is not G's cost, on the Viterbi search's scale."""
        scale, entries = options.acoustic_scale or self._usual_scale, {}
        for candidate in candidates:
            result = candidate.result
            key = candidate.meaning if options.distinct == "meaning" else result.text
            if (
                key not in entries
                and candidate.cost - candidates[0].cost <= _SHARPNESS * options.lattice_beam
            ):
                score = (candidate.graph_cost - candidate.cost) / scale
                entries[key] = Alternative(result, round(candidate.graph_cost, 4), round(score, 3))
        return tuple(entries.values())[: options.nbest]
