"""Whether to act on G's best sentence, on the open transcript, or on neither."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from semdec.acceptance.fitted import Acceptance, least_probability
from semdec.acceptance.outcomes import at_least, nearest_to, refused, with_confidence
from semdec.acceptance.reasons import reason_for
from semdec.acceptance.transcripts import drops_a_conjunction, is_misheard
from semdec.decode.options import SearchOptions
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.whisper.candidates import Candidate
from semdec.decode.whisper.utterance import LEAST_LEAD, Heard
from semdec.nlu.meanings import Meaning, slot_claims
from semdec.results import Reason, Result


class Decision:
    """For one utterance."""

    def __init__(
        self, heard: Heard, text: TextDecoder, acceptance: Acceptance, options: SearchOptions
    ) -> None:
        self._heard, self._text, self._acceptance, self._options = heard, text, acceptance, options
        interpreter = text.understander.interpreter
        self._language, self._has_examples = interpreter.language, interpreter.wording is not None
        self._best = heard.candidates[0] if heard.candidates else None
        self._least = least_probability(
            acceptance.threshold, options.min_confidence, options.leniency
        )

    def ranked(self) -> list[Candidate]:
        """With their final results. Unless a list is wanted, only the first is sure to be there."""
        ranked = self._from_g(self._best) if self._best else []
        own = self._from_transcript(ranked[0].result if ranked else None)
        return [own, *ranked] if own else ranked

    def _from_g(self, best: Candidate) -> list[Candidate]:
        wanted = self._heard.candidates[: None if self._options.nbest else 1]
        if reason := self._refusal(best):
            is_near = reason in ("low_confidence", "missing_slot")
            results = [
                refused(own.result, reason, nearest_to(own.result) if is_near else None)
                for own in wanted
            ]
        else:
            chances = _chances(self._heard.candidates, self._acceptance.probability(best.findings))
            first, *others = (_rated(self._understood(own), own.meaning, chances) for own in wanted)
            first = at_least(first, self._least)
            results = [first, *(_no_surer(other, first) for other in others)]
        return [own._replace(result=result) for own, result in zip(wanted, results, strict=True)]

    def _refusal(self, candidate: Candidate) -> Reason | None:
        """For its sound or, unless the examples will judge that, for its frame."""
        findings, fault = candidate.findings, candidate.result.reason
        if self._may_be_reversed(candidate.result):
            return "negated"
        is_unsure = self._acceptance.probability(findings) < self._least
        is_unsure |= fault is not None and (not self._has_examples or bool(findings.audible))
        return reason_for(findings, self._language, fault, is_unsure, self._options.leniency)

    def _may_be_reversed(self, result: Result) -> bool:
        words, phrasing = result.text.split(), self._language.phrasing()
        first = next((word for word in words if (word,) not in phrasing.conjunctions), "")
        is_doubtful = first == self._heard.doubtful_verb
        if (near := self._heard.near_undoing) and phrasing.undoing.isdisjoint(words):
            is_doubtful |= not any(word.word == near and word.label for word in result.words)
        return self._options.leniency < math.inf and is_doubtful

    def _understood(self, own: Candidate) -> Result:
        if not self._has_examples:
            return own.result
        return self._text.understand_speech(own.result.id, own.groups, own.times, self._options)

    def _from_transcript(self, from_g: Result | None) -> Candidate | None:
        """For a paraphrase, a correction or two commands, which G may have no path for.

        None unless it does better than `from_g`, the result of G's best sentence.
        """
        own, best = self._heard.open, self._best
        is_settled = self._is_settled(from_g)
        if own is None or self._heard.doubtful_verb:
            return None
        if best and is_settled and not drops_a_conjunction(best.findings, self._language):
            return None
        result = self._text.understand_speech(
            own.result.id, own.groups, own.times, self._options, True
        )
        if (is_settled and len(result.commands) < 2) or self._may_be_reversed(result):
            return None
        # Outside a value, a word such as "pancel" shows that Whisper did not catch what was said.
        if any(word.word in own.non_words and not word.label for word in result.words):
            return None
        if len(result.commands) == 1 and best:
            # The Whisper search has already weighed any sentence that a grammar has.
            is_weighed = not self._has_examples and result.text == best.result.text
            if is_weighed or is_misheard(result, best.result, best.findings, self._language):
                return None
        meaning = Meaning(result.intent, slot_claims((s.name, s.value) for s in result.slots))
        result = at_least(with_confidence(result, self._trust(own, meaning, result)), self._least)
        # Its reason is the better one only if it is a plain one, or says what to ask for.
        is_telling = result.reason == "negated" or (result.nearest and result.nearest.missing)
        if not (result.intent or (self._has_examples and (is_telling or not best))):
            return None
        cost, graph_cost = (best.cost - LEAST_LEAD, best.graph_cost) if best else (0.0, 0.0)
        return own._replace(result=result, meaning=meaning, cost=cost, graph_cost=graph_cost)

    def _is_settled(self, from_g: Result | None) -> bool:
        """Whether G's sentence was heard well, and the transcript could only repeat its verdict."""
        if self._best is None or from_g is None or self._refusal(self._best):
            return False
        return from_g.reason in (None, "negated") or not self._best.findings.differences

    def _trust(self, own: Candidate, meaning: Meaning, result: Result) -> float:
        """The probability that the transcript is right in all that matters."""
        probability, best = self._acceptance.probability, self._best
        if best and len(result.commands) == 1 and best.result.intent == result.intent:
            if best.meaning == meaning:
                return probability(own.findings._replace(lead=best.findings.lead))
            return probability(own.findings) * (1 - probability(best.findings))
        return probability(own.findings)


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
    if first.reason:
        return refused(result, first.reason)
    if result.confidence is None or first.confidence is None:
        return result
    return replace(result, confidence=min(result.confidence, first.confidence))
