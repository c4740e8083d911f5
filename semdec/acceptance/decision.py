"""The decision: from the ways to understand an utterance to its result.

The confidence of each is the probability that its words were heard right, times the probability
that they mean its frame. The first that no veto refuses, and that is sure enough, is the result.
`settled` decides after the Viterbi search if that leaves no doubt, and `decide` after all searches.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from semdec.acceptance.evidence import Clause, Evidence, Voicing
from semdec.acceptance.reasons import nearest_command, reason_for
from semdec.acceptance.scorer import (
    COMMAND,
    SPEECH,
    WHISPER,
    WHISPER_ALONE,
    WORDING,
    Acceptance,
    logit,
    sigmoid,
)
from semdec.acceptance.vetoes import VETOES, Veto
from semdec.nlu.meanings import Meaning, slot_claims
from semdec.nlu.semantic_frames import Frame
from semdec.options import SearchOptions
from semdec.results import Command, Result, Slot

_VETOED_PROBABILITY = 0.05
"""The highest probability for a vetoed frame that is accepted because rejection is off."""
_LEAST_POSTERIOR = 0.02
"""The threshold for an acoustic model that no term was fitted for."""


class Verdict(NamedTuple):
    heard: float
    """The probability that the words are right."""
    meant: float
    """The probability that those words mean the frames."""
    is_sure: bool
    """Whether both reach their thresholds."""
    veto: Veto | None

    @property
    def accepts(self) -> bool:
        return self.is_sure and self.veto is None


def settled(
    id: str,
    evidence: Evidence | None,
    voicing: Voicing | None,
    acceptance: Acceptance,
    options: SearchOptions,
) -> Result | None:
    """Returns the result of the Viterbi search's first candidate, or None if it is in doubt."""
    if evidence and (verdict := judge(evidence, acceptance, options)).accepts:
        # The Viterbi search knows too few words to be sure of free text.
        term = None if evidence.has_free_text else hearing_term(evidence)
        is_sure = term and verdict.heard * verdict.meant > acceptance.terms[term].point_of_doubt
        return _accepted(id, evidence, verdict) if is_sure else None
    if not (voicing and COMMAND in acceptance.terms):
        return None
    least = sigmoid(logit(acceptance.terms[COMMAND].threshold) - options.leniency)
    if acceptance.probability(COMMAND, voicing) >= least:
        return None
    return decide(id, [evidence] if evidence and voicing.voice >= 1 else [], acceptance, options)


def decide(
    id: str, candidates: Iterable[Evidence], acceptance: Acceptance, options: SearchOptions
) -> Result:
    """Returns the result of an utterance. This is the only source of ``no_match``."""
    refusals = []
    for evidence in candidates:
        if evidence.presence and not is_speech(evidence, acceptance):
            break
        verdict = judge(evidence, acceptance, options)
        if verdict.accepts:
            return _accepted(id, evidence, verdict)
        refusals.append(_refused(id, evidence, verdict))
    if not refusals:
        return Result(id, "no_speech")
    # A later candidate's refusal is the better one only if it says what the speaker can mend.
    telling = (result for result in refusals if result.reason in ("negated", "missing_slot"))
    return next(telling, refusals[0])


def is_speech(evidence: Evidence, acceptance: Acceptance) -> bool:
    """Returns whether Whisper's transcript is of speech, rather than invented for a noise."""
    has_words = bool(evidence.presence and evidence.presence.log_probabilities)
    return (
        has_words and acceptance.probability(SPEECH, evidence) > acceptance.terms[SPEECH].threshold
    )


def judge(evidence: Evidence, acceptance: Acceptance, options: SearchOptions) -> Verdict:
    """Scores one candidate, and holds it against the vetoes."""
    if not evidence.is_whole:
        return Verdict(0.0, 0.0, False, None)
    term = hearing_term(evidence)
    unfitted = 1.0 if evidence.posterior is None else evidence.posterior
    heard = acceptance.probability(term, evidence) if term else unfitted
    meant = math.prod(_probability_meant(clause, acceptance) for clause in evidence.clauses)
    if options.best_path:
        return Verdict(heard, meant, True, None)

    veto = veto_of(evidence)
    if veto and not veto.is_absolute and options.leniency == math.inf:
        meant, veto = min(meant, _VETOED_PROBABILITY), veto_of(evidence, only_absolute=True)

    def adjusted(threshold: float) -> float:
        if options.min_confidence is not None:
            return options.min_confidence
        return threshold and sigmoid(logit(threshold) - options.leniency)

    # A long transcript is unlikely to be right in every word, so with no intent it is spared.
    is_command = evidence.posterior is not None and evidence.clauses[0].frame.intent
    overall = acceptance.terms[term].threshold if term else _LEAST_POSTERIOR * bool(is_command)
    if evidence.is_noisy and "blend" in acceptance.terms:
        # Noise garbles the transcript, so that right frames differ from it more.
        overall = min(overall, acceptance.terms["blend"].threshold)
    of_meaning = acceptance.terms[WORDING].threshold if WORDING in acceptance.terms else 0.0
    is_sure = heard * meant >= adjusted(overall) and meant >= adjusted(of_meaning)
    return Verdict(heard, meant, is_sure, veto)


def veto_of(evidence: Evidence, only_absolute: bool = False) -> Veto | None:
    """Returns the first veto that applies."""
    vetoes = (veto for veto in VETOES.values() if veto.is_absolute or not only_absolute)
    return next((veto for veto in vetoes if veto.applies(evidence)), None)


def hearing_term(evidence: Evidence) -> str | None:
    """Returns the name of the term that weighs the words, or None if they are not weighed."""
    if evidence.match:
        return WHISPER_ALONE if evidence.posterior is None else WHISPER
    return evidence.sound.kind if evidence.sound else None


def _probability_meant(clause: Clause, acceptance: Acceptance) -> float:
    is_weighed = clause.likeness and not clause.likeness.is_example
    in_scope = acceptance.probability(WORDING, clause.likeness) if is_weighed else 1.0
    return in_scope * clause.intent_share


def rival_probabilities(evidence: Evidence, heard: float) -> dict[Meaning, float]:
    """Shares what `heard` leaves among the other meanings. No rival gets more than its odds."""
    odds = sum(evidence.rivals.values())
    scale = min(heard, (1 - heard) / odds) if odds else 0.0
    return {meaning: scale * rival_odds for meaning, rival_odds in evidence.rivals.items()}


def _accepted(id: str, evidence: Evidence, verdict: Verdict) -> Result:
    frames = [clause.frame for clause in evidence.clauses]
    rivals = rival_probabilities(evidence, verdict.heard)

    def with_confidence(slots: Sequence[Slot]) -> tuple[Slot, ...]:
        # Rival meanings that have a slot too add to its confidence.
        claims = slot_claims((slot.name, slot.value) for slot in slots)
        agreeing = (sum(p for rival, p in rivals.items() if c in rival.slots) for c in claims)
        return tuple(
            replace(slot, confidence=round(verdict.meant * (verdict.heard + extra), 6))
            for slot, extra in zip(slots, agreeing, strict=True)
        )

    first, *later = frames
    return Result(
        id,
        "ok",
        _text_of(frames),
        first.intent,
        round(verdict.heard * verdict.meant, 6),
        with_confidence(first.slots),
        tuple(word for frame in frames for word in frame.words),
        response=first.response,
        decided_by=evidence.decided_by,
        _later_commands=tuple(Command(f.intent, with_confidence(f.slots)) for f in later),
        _context=first.context,
        _paths=tuple(frame.path for frame in frames),
    )


def _refused(id: str, evidence: Evidence, verdict: Verdict) -> Result:
    reason = reason_for(evidence, verdict.veto, verdict.is_sure, verdict.meant)
    return Result(
        id,
        "no_match",
        _text_of([clause.frame for clause in evidence.clauses]),
        reason=reason,
        nearest=nearest_command(evidence, reason),
        decided_by=evidence.decided_by,
    )


def _text_of(frames: Sequence[Frame]) -> str:
    """Each frame of a typed line has the whole line as its text."""
    return frames[0].text if frames[0].is_typed else " ".join(frame.text for frame in frames)
