"""From the Viterbi search's outcome and the audio to the result that both searches support."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Sequence
from dataclasses import replace

from semdec.acceptance.fitted import least_probability
from semdec.acceptance.outcomes import at_least, nearest_to, refused, with_confidence
from semdec.acceptance.reasons import loses_a_value, reason_for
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

# Whisper sets sentences about this many times as far apart as the Viterbi search does.
_SHARPNESS = 3
_LEAST_LEAD = 0.01


class WhisperDecoder:
    """Threads may share one. Whisper is loaded when it is first needed."""

    def __init__(self, parts: ModelParts, own: WhisperParts, text: TextDecoder) -> None:
        assert parts.speech
        self._made_from, self._acceptance = (parts, own, text), own.acceptance
        self._usual_scale = parts.speech.scorer.acoustic_scale
        self._language, self._text = parts.interpreter.language, text
        self._has_examples = parts.interpreter.wording is not None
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
        candidates = heard.candidates
        results = self._results(candidates, options) if candidates else []
        is_heard = results and (results[0].status == "ok" or self._fits(candidates[0], options))
        if not is_heard and (own := self._from_transcript(heard, results, options)):
            candidates, results = [own, *candidates], [own.result, *results]
        if not candidates:
            if options.leniency == math.inf and viterbi.status == "ok":
                return replace(viterbi, transcript=heard.transcript)
            return replace(
                refused(viterbi, "out_of_scope"), nbest=listed, transcript=heard.transcript
            )
        entries = self._n_best(candidates, results, options) if options.nbest else None
        return replace(results[0], nbest=entries, transcript=heard.transcript)

    def _least(self, options: SearchOptions) -> float:
        return least_probability(
            self._acceptance.threshold, options.min_confidence, options.leniency
        )

    def _fits(self, candidate: Candidate, options: SearchOptions) -> bool:
        """Whether it is the transcript, so that the transcript has nothing to add."""
        return not candidate.findings.audible and not self._refusal(candidate, options)

    def _refusal(self, candidate: Candidate, options: SearchOptions) -> Reason | None:
        """For its sound or, unless the examples will judge that, for its frame."""
        findings, fault = candidate.findings, candidate.result.reason
        is_unsure = self._acceptance.probability(findings) < self._least(options)
        is_unsure |= fault is not None and (not self._has_examples or bool(findings.audible))
        return reason_for(findings, self._language, fault, is_unsure, options.leniency)

    def _results(self, candidates: Sequence[Candidate], options: SearchOptions) -> list[Result]:
        """Of all of them if a list is wanted, and otherwise of the first."""
        best, wanted = candidates[0], candidates if options.nbest else candidates[:1]
        if reason := self._refusal(best, options):
            is_near = reason in ("low_confidence", "missing_slot")
            return [
                refused(c.result, reason, nearest_to(c.result) if is_near else None) for c in wanted
            ]
        chances = _chances(candidates, self._acceptance.probability(best.findings))
        first, *others = (_rated(self._understood(c, options), c.meaning, chances) for c in wanted)
        first = at_least(first, self._least(options))
        if first.reason:
            others = [refused(other, first.reason) for other in others]
        return [first, *(_no_surer(other, first) for other in others)]

    def _understood(self, candidate: Candidate, options: SearchOptions) -> Result:
        if not self._has_examples:
            return candidate.result
        return self._text.understand_speech(
            candidate.result.id, candidate.groups, candidate.times, options
        )

    def _from_transcript(
        self, heard: Heard, results: Sequence[Result], options: SearchOptions
    ) -> Candidate | None:
        """For a paraphrase, a correction or two commands, which G may have no path for."""
        if not (own := heard.open):
            return None
        result = self._text.understand_speech(own.result.id, own.groups, own.times, options, True)
        best = heard.candidates[0] if heard.candidates else None
        if best and result.intent and loses_a_value(result, best.result, best.findings):
            return None
        result = at_least(
            with_confidence(result, self._acceptance.probability(own.findings)),
            self._least(options),
        )
        # The transcript's reason is the better one only if it says what to ask for.
        is_telling = self._has_examples and (
            not results
            or result.reason in ("missing_slot", "negated")
            or bool(result.nearest and result.nearest.missing)
        )
        if not (result.intent or is_telling):
            return None
        meaning = Meaning(result.intent, slot_claims((s.name, s.value) for s in result.slots))
        costs = (best.cost - _LEAST_LEAD, best.graph_cost) if best else (0.0, 0.0)
        return own._replace(result=result, meaning=meaning, cost=costs[0], graph_cost=costs[1])

    def _n_best(
        self, candidates: Sequence[Candidate], results: Sequence[Result], options: SearchOptions
    ) -> tuple[Alternative, ...]:
        """The acoustic score is all that is not G's cost, on the Viterbi search's scale."""
        scale, entries = options.acoustic_scale or self._usual_scale, {}
        for candidate, result in zip(candidates, results, strict=True):
            key = candidate.meaning if options.distinct == "meaning" else result.text
            if (
                key not in entries
                and candidate.cost - candidates[0].cost <= _SHARPNESS * options.lattice_beam
            ):
                score = (candidate.graph_cost - candidate.cost) / scale
                entries[key] = Alternative(result, round(candidate.graph_cost, 4), round(score, 3))
        return tuple(entries.values())[: options.nbest]


def _chances(candidates: Sequence[Candidate], first: float) -> dict[Meaning, float]:
    """The other meanings share what the first leaves, and none gets more than its cost allows."""
    odds: dict[Meaning, float] = {}
    for candidate in candidates:
        odds.setdefault(candidate.meaning, math.exp(candidates[0].cost - candidate.cost))
    others = sum(odds.values()) - 1
    scale = min(first, (1 - first) / others) if others > 0 else 0.0
    return {meaning: scale * own for meaning, own in odds.items()} | {candidates[0].meaning: first}


def _rated(result: Result, meaning: Meaning, chances: dict[Meaning, float]) -> Result:
    claims = slot_claims((slot.name, slot.value) for slot in result.slots)
    of_slots = [sum(p for own, p in chances.items() if claim in own.slots) for claim in claims]
    return with_confidence(result, chances[meaning], of_slots)


def _no_surer(result: Result, first: Result) -> Result:
    if result.confidence is None or first.confidence is None:
        return result
    return replace(result, confidence=min(result.confidence, first.confidence))
