"""What refuses a frame, however well it scores.

A word that reverses a command, or changes a value, is too small for any weight to be trusted
with. `python -m benchmarks.ablation` switches off each veto in turn: one that saves only a
sentence or two does not belong here.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from itertools import product, starmap
from typing import NamedTuple

from semdec.acceptance.evidence import Difference, Evidence, total
from semdec.languages.language import Language
from semdec.nlu.semantic_frames import Frame
from semdec.nlu.wording.likeness import Likeness
from semdec.nlu.wording.outline import Mood, places_of
from semdec.results import Reason

Test = Callable[[Evidence], object]

_CLEAR_PROBABILITY = 0.5
"""Whisper's, for each of some words that it heard clearly."""
_TELLING_PHONES, _FAR_PHONES, FAR_SHARE = 2.0, 5.0, 0.6
"""Distances between two sounds: more than a mishearing, and far, also as a share of the length."""
_LEAST_VOICE = {"gaussians": 120, "network": 180, "blend": 280}
"""By kind of scores: how much better than silence a second of speech fits some phone."""


class Veto(NamedTuple):
    reason: Reason | None
    """None for the one that the path's own mark gives."""
    applies: Test
    is_absolute: bool = False
    """Whether it holds even with rejection off, since the frame could not be acted on."""


def _any_frame(test: Callable[[Frame], object]) -> Test:
    return lambda evidence: any(test(clause.frame) for clause in evidence.clauses)


def _any_wording(test: Callable[[Likeness], object]) -> Test:
    """Words that are one of the intent's examples, but for their values, pass every such test."""
    return lambda evidence: any(
        clause.likeness and not clause.likeness.has_template and test(clause.likeness)
        for clause in evidence.clauses
    )


def _any_difference(test: Callable[[Difference, Language], object]) -> Test:
    return lambda evidence: any(
        test(difference, evidence.clauses[0].frame.language) for difference in evidence.differences
    )


# Tests of what Whisper heard, where that is not what the path has


def _is_clear(difference: Difference) -> bool:
    return difference.log_probability >= len(difference.heard) * math.log(_CLEAR_PROBABILITY)


def _is_vouched_for(evidence: Evidence) -> bool:
    """Returns whether the Viterbi search alone finds this frame likelier right than wrong."""
    return evidence.viterbi_agrees and evidence.viterbi_confidence >= 0.5


def _adds(difference: Difference, words: Collection[str]) -> bool:
    heard, chosen = (sum(word in words for word in side) for side in difference[:2])
    return heard > chosen


def _heard_reversal(difference: Difference, language: Language) -> bool:
    pairs = product(difference.heard, difference.chosen)
    heard, chosen = (any(map(language.is_undone, side)) for side in difference[:2])
    has_opposite = any(starmap(language.are_opposites, pairs)) or heard > chosen
    # In place of words that sound much the same, a faint negation is those words, misheard.
    is_slip = difference.chosen and difference.distance < _TELLING_PHONES
    has_negation = _adds(difference, language.small_words().negations)
    return has_opposite or (has_negation and (_is_clear(difference) or not is_slip))


def _heard_more(difference: Difference, language: Language) -> bool:
    """Finds clear words around the command, or a question or a condition in place of its ends."""
    small = language.small_words()
    is_hedged = (difference.is_first and _adds(difference, small.questions)) or (
        difference.is_last and _adds(difference, small.conditions)
    )
    return _is_clear(difference) and (difference.is_stray or is_hedged)


def _heard_another_value(evidence: Evidence) -> bool:
    """Finds a clear value of which the path has only a part, or which it has replaced.

    The Viterbi search takes any rhyme for the value, so its agreement is an excuse only where
    Whisper often mishears: in noise, and when the value is all that was said.
    """
    for difference in filter(_is_clear, evidence.match.differences if evidence.match else ()):
        longer = difference.heard_phones - difference.chosen_phones
        is_cut = longer >= _TELLING_PHONES and (difference.chosen or difference.has_number)
        is_hard_to_hear = evidence.is_noisy or (difference.is_first and difference.is_last)
        is_excused = is_hard_to_hear and evidence.viterbi_agrees
        is_replaced = difference.heard and difference.chosen and not is_excused
        is_telling = difference.slot and difference.distance >= _TELLING_PHONES
        if difference.splits_number or (is_telling and (is_cut or is_replaced)):
            return True
    return False


def _is_far_from_transcript(evidence: Evidence) -> bool:
    """Finds a sentence or a value that sounds quite unlike it, and that only Whisper proposed."""
    if not evidence.match or _is_vouched_for(evidence):
        return False
    values = [(d.distance, d.chosen_phones) for d in evidence.differences if d.slot]
    return any(
        distance >= max(_FAR_PHONES, FAR_SHARE * phones)
        for distance, phones in [(evidence.match.distance, evidence.match.phones), *values]
    )


def _has_no_voice(evidence: Evidence) -> bool:
    """Finds words that fit a noise no better than silence does."""
    if not evidence.sound:
        return False
    words = total(evidence.sound.words)
    return words.voice < _LEAST_VOICE.get(evidence.sound.kind, 0) * words.length


# Tests of wording


def _is_question(likeness: Likeness) -> bool:
    """Finds a question about a command. An intent that informs may be asked, but not if it did."""
    outline, profile = likeness.outline, likeness.profile
    if outline.mood is not Mood.QUESTION:
        return False
    if not profile.gives_information:
        return True
    of_fact = outline.language.phrasing().questions_of_fact
    if outline.units[0] not in of_fact or profile.verbs.isdisjoint(outline.key_set):
        return False
    return not any(example.units[0] in of_fact for example in profile.examples if example.units)


def _has_new_clause(likeness: Likeness) -> bool:
    """Finds an "if", an "and" or an "I mean" that no example has, whose clause would be lost."""
    outline, profile = likeness.outline, likeness.profile
    phrasing = outline.language.phrasing()
    links = phrasing.conjunctions | phrasing.corrections | {(w,) for w in phrasing.conditions}
    is_order = outline.mood is Mood.ORDER or not profile.moods[Mood.STATEMENT]
    return is_order and any(
        not profile.words.issuperset(outline.units[first:stop])
        and max(likeness.novel, default=-1) >= first
        for first, stop in (() if profile.gives_information else places_of(links, outline.units))
    )


def _has_another_verb(likeness: Likeness) -> bool:
    """Finds another intent's verb before the end of a short order that is whole without it."""
    outline = likeness.outline
    inner = (outline.keys[place] for place in likeness.novel if place + 1 < len(outline.units))
    is_short_order = outline.mood is Mood.ORDER and likeness.profile.is_terse
    return is_short_order and any(k in likeness.facts.verbs for k in inner) and not likeness.lacked


def _has_stray_number(likeness: Likeness) -> bool:
    """Finds a number that no slot took, where the examples have none."""
    language, profile = likeness.outline.language, likeness.profile
    numbers = {word for group in language.number_word_groups()[:1] for word in group}
    numbers -= language.phrasing().function_words
    is_new = not numbers.isdisjoint(likeness.outline.units) and numbers.isdisjoint(profile.words)
    return is_new and (profile.is_all_orders or not profile.slots.isdisjoint(likeness.facts.closed))


def _has_unlisted_value(evidence: Evidence) -> bool:
    """In an open transcript, a new value of a slot that seldom gets one is likely a mishearing."""
    is_guess = evidence.match and evidence.match.is_open
    return any(
        (likeness.unlisted and not likeness.has_template)
        or (is_guess and likeness.has_unlikely_value)
        for likeness in (clause.likeness for clause in evidence.clauses)
        if likeness
    )


VETOES: dict[str, Veto] = {
    "counter-example": Veto("out_of_scope", _any_frame(lambda f: f.is_counter_example), True),
    "rival path": Veto(None, _any_frame(lambda f: f.refusal), True),
    "heard a reversal": Veto("negated", _any_difference(_heard_reversal)),
    "heard more": Veto("stray_words", _any_difference(_heard_more)),
    "heard another value": Veto("unknown_value", _heard_another_value),
    "far from the transcript": Veto("unknown_value", _is_far_from_transcript),
    "no voice": Veto("low_confidence", _has_no_voice),
    "bag of words": Veto("out_of_scope", lambda e: any(c.excess_cost >= 0 for c in e.clauses)),
    "negation": Veto("negated", _any_wording(lambda w: w.is_negated)),
    "opposite": Veto("negated", _any_wording(lambda w: w.is_opposite)),
    "no carrier": Veto("out_of_scope", _any_wording(lambda w: w.lacks_carrier)),
    "intent off": Veto("intent_off", _any_frame(lambda f: f.is_off), True),
    "question": Veto("stray_words", _any_wording(_is_question)),
    "new clause": Veto("stray_words", _any_wording(_has_new_clause)),
    "slot twice": Veto("stray_words", _any_wording(lambda w: w.repeats_a_slot)),
    "another verb": Veto("stray_words", _any_wording(_has_another_verb)),
    "unlisted value": Veto("unknown_value", _has_unlisted_value),
    "stray number": Veto("unknown_value", _any_wording(_has_stray_number)),
    "no value": Veto("unknown_value", _any_frame(lambda f: f.has_no_value), True),
    "missing slot": Veto("missing_slot", _any_frame(lambda f: f.missing), True),
}
"""The first that applies gives the reason."""
