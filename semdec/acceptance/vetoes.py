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


class Veto(NamedTuple):
    reason: Reason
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
    return difference.log_probability >= len(difference.heard) * math.log(0.5)


def _is_loud(difference: Difference) -> bool:
    return difference.heard_phones >= 4 and difference.loudness >= 0.8


def _adds(difference: Difference, words: Collection[str]) -> bool:
    heard, chosen = (sum(word in words for word in side) for side in difference[:2])
    return heard > chosen


def _heard_negation(difference: Difference, language: Language) -> bool:
    return _adds(difference, language.small_words().negations)


def _heard_undoing(difference: Difference, language: Language) -> bool:
    heard, chosen = (any(map(language.is_undone, side)) for side in difference[:2])
    return difference.is_first and heard and not chosen


def _heard_opposite(difference: Difference, language: Language) -> bool:
    pairs = product(difference.heard, difference.chosen)
    return _is_clear(difference) and any(starmap(language.are_opposites, pairs))


def _heard_question(difference: Difference, language: Language) -> bool:
    is_added = difference.heard_phones > difference.chosen_phones or _is_clear(difference)
    return is_added and difference.is_first and _adds(difference, language.small_words().questions)


def _heard_condition(difference: Difference, language: Language) -> bool:
    is_added = difference.heard_phones > difference.chosen_phones or _is_clear(difference)
    return is_added and difference.is_last and _adds(difference, language.small_words().conditions)


def _is_far(distance: float, phones: int) -> bool:
    return distance >= max(5.0, 0.6 * phones)


def _unconfirmed(test: Test) -> Test:
    return lambda evidence: not evidence.viterbi_agrees and test(evidence)


def _no_voice(evidence: Evidence) -> bool:
    if not evidence.sound:
        return False
    least = {"gaussians": 120, "network": 180, "blend": 280}.get(evidence.sound.kind, 0.0)
    words = total(evidence.sound.words)
    return words.voice < least * words.length


# Tests of wording


def _is_question(likeness: Likeness) -> bool:
    """A question is fine for an intent that gives information, unless it asks what was done."""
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
    language, profile = likeness.outline.language, likeness.profile
    numbers = {word for group in language.number_word_groups()[:1] for word in group}
    numbers -= language.phrasing().function_words
    is_new = not numbers.isdisjoint(likeness.outline.units) and numbers.isdisjoint(profile.words)
    return is_new and (profile.is_all_orders or not profile.slots.isdisjoint(likeness.facts.closed))


VETOES: dict[str, Veto] = {
    "counter-example": Veto("out_of_scope", _any_frame(lambda f: f.is_counter_example), True),
    "gave up": Veto("out_of_scope", _any_frame(lambda f: f.refusal == "out_of_scope"), True),
    "rival negation": Veto("negated", _any_frame(lambda f: f.refusal == "negated"), True),
    "rival question": Veto("stray_words", _any_frame(lambda f: f.refusal == "stray_words"), True),
    "rival value": Veto("unknown_value", _any_frame(lambda f: f.refusal == "unknown_value"), True),
    "heard negation": Veto("negated", _any_difference(_heard_negation)),
    "heard undoing": Veto("negated", _any_difference(_heard_undoing)),
    "heard question": Veto("stray_words", _any_difference(_heard_question)),
    "heard condition": Veto("stray_words", _any_difference(_heard_condition)),
    "heard clear strays": Veto(
        "stray_words", _any_difference(lambda d, _: d.is_stray and _is_clear(d))
    ),
    "heard loud strays": Veto(
        "stray_words", _any_difference(lambda d, _: d.is_stray and _is_loud(d))
    ),
    "split number": Veto(
        "unknown_value",
        lambda e: e.match and any(d.splits_number and _is_clear(d) for d in e.match.differences),
    ),
    "heard opposite": Veto("negated", _any_difference(_heard_opposite)),
    "dropped number": Veto(
        "unknown_value",
        _any_difference(lambda d, _: _is_clear(d) and d.has_number and d.slot and not d.chosen),
    ),
    "longer value": Veto(
        "unknown_value",
        _any_difference(
            lambda d, _: (
                _is_clear(d)
                and d.slot
                and d.chosen
                and min(d.heard_phones - d.chosen_phones, d.distance) >= 2
            )
        ),
    ),
    "loud left out": Veto(
        "stray_words",
        _unconfirmed(
            _any_difference(lambda d, _: _is_loud(d) and d.heard_phones - d.chosen_phones >= 5)
        ),
    ),
    "another value": Veto(
        "unknown_value",
        _unconfirmed(
            _any_difference(
                lambda d, _: d.slot and d.chosen and d.heard and _is_clear(d) and d.distance >= 2.5
            )
        ),
    ),
    "far value": Veto(
        "unknown_value",
        _unconfirmed(
            _any_difference(
                lambda d, _: d.slot and d.chosen and _is_far(d.distance, d.chosen_phones)
            )
        ),
    ),
    "far sentence": Veto(
        "out_of_scope",
        _unconfirmed(lambda e: e.match and _is_far(e.match.distance, e.match.phones)),
    ),
    "no voice": Veto("low_confidence", _no_voice),
    "bag of words": Veto("out_of_scope", lambda e: any(c.excess_cost >= 0 for c in e.clauses)),
    "no carrier": Veto("out_of_scope", _any_wording(lambda w: w.lacks_carrier)),
    "negation": Veto("negated", _any_wording(lambda w: w.is_negated)),
    "opposite": Veto("negated", _any_wording(lambda w: w.is_opposite)),
    "intent off": Veto("intent_off", _any_frame(lambda f: f.is_off), True),
    "question": Veto("stray_words", _any_wording(_is_question)),
    "new clause": Veto("stray_words", _any_wording(_has_new_clause)),
    "slot twice": Veto("stray_words", _any_wording(lambda w: w.repeats_a_slot)),
    "another verb": Veto("stray_words", _any_wording(_has_another_verb)),
    "unlisted": Veto("unknown_value", _any_wording(lambda w: w.unlisted)),
    "stray number": Veto("unknown_value", _any_wording(_has_stray_number)),
    "new value": Veto(
        "unknown_value",
        lambda e: (
            e.match
            and e.match.is_open
            and any(c.likeness and c.likeness.has_unlikely_value for c in e.clauses)
        ),
    ),
    "no value": Veto("unknown_value", _any_frame(lambda f: f.has_no_value), True),
    "missing slot": Veto("missing_slot", _any_frame(lambda f: f.missing), True),
}
"""The first that applies gives the reason."""
