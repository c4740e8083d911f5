"""From the Viterbi search's outcome and the audio to the result that both searches support."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Sequence
from dataclasses import replace

from semdec.acceptance.reasons import reason_for
from semdec.am_interface.whisper.features import SAMPLE_RATE
from semdec.am_interface.whisper.network import LONGEST_INPUT
from semdec.decode.options import SearchOptions
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.decode.whisper.candidates import Candidate
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.utterance import Heard, hear
from semdec.decode.whisper.window import Audio, speech_window
from semdec.nlu.meanings import Meaning, slot_claims
from semdec.results import Alternative, Reason, Result
from semdec.storage.parts import ModelParts, WhisperParts

log = logging.getLogger(__name__)


class WhisperDecoder:
    """Threads may share one. Whisper is loaded when it is first needed."""

    def __init__(self, parts: ModelParts, own: WhisperParts, text: TextDecoder) -> None:
        assert parts.speech
        self._made_from, self._acceptance = (parts, own, text), own.acceptance
        self._usual_scale = parts.speech.scorer.acoustic_scale
        self._language = parts.interpreter.language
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
        if not (candidates := heard.candidates):
            if options.leniency == math.inf and viterbi.status == "ok":
                return replace(viterbi, transcript=heard.transcript)
            refused = _refused(Result(viterbi.id, "no_match", viterbi.text), "out_of_scope")
            return replace(refused, nbest=listed, transcript=heard.transcript)
        best, language = candidates[0], self._language
        probability = self._acceptance.probability(best.findings)
        least = self._acceptance.least_probability(options.min_confidence, options.leniency)
        is_unsure = probability < least or best.result.status != "ok"
        reason = reason_for(
            best.findings, language, best.result.reason, is_unsure, options.leniency
        )
        if reason:
            results = [_refused(candidate.result, reason) for candidate in candidates]
        else:
            chances = _chances(candidates, probability)
            results = [_with_confidence(candidate, chances) for candidate in candidates]
        entries = self._n_best(candidates, results, options) if options.nbest else None
        return replace(results[0], nbest=entries, transcript=heard.transcript)

    def _n_best(
        self, candidates: Sequence[Candidate], results: Sequence[Result], options: SearchOptions
    ) -> tuple[Alternative, ...]:
        """The acoustic score is all that is not G's cost, on the Viterbi search's scale."""
        scale, entries = options.acoustic_scale or self._usual_scale, {}
        for candidate, result in zip(candidates, results, strict=True):
            key = candidate.meaning if options.distinct == "meaning" else result.text
            if (
                key not in entries
                and candidate.cost - candidates[0].cost <= 2 * options.lattice_beam
            ):
                score = (candidate.graph_cost - candidate.cost) / scale
                entries[key] = Alternative(result, round(candidate.graph_cost, 4), round(score, 3))
        return tuple(entries.values())[: options.nbest]


def _refused(result: Result, reason: Reason) -> Result:
    return Result(result.id, "no_match", result.text, reason=reason)


def _chances(candidates: Sequence[Candidate], first: float) -> dict[Meaning, float]:
    """The other meanings share what the first leaves, and none gets more than its cost allows."""
    odds: dict[Meaning, float] = {}
    for candidate in candidates:
        odds.setdefault(candidate.meaning, math.exp(candidates[0].cost - candidate.cost))
    others = sum(odds.values()) - 1
    scale = min(first, (1 - first) / others) if others > 0 else 0.0
    return {meaning: scale * own for meaning, own in odds.items()} | {candidates[0].meaning: first}


def _with_confidence(candidate: Candidate, chances: dict[Meaning, float]) -> Result:
    if (result := candidate.result).status != "ok":
        return result
    whole, slots = chances[candidate.meaning], []
    claims = slot_claims((slot.name, slot.value) for slot in result.slots)
    for slot, claim in zip(result.slots, claims, strict=True):
        own = sum(chance for meaning, chance in chances.items() if claim in meaning.slots)
        slots.append(replace(slot, confidence=round(max(own, whole), 6)))
    return replace(result, confidence=round(whole, 6), slots=tuple(slots))
