"""The tests that a path must pass to be ``ok``, other than those of its sound."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.outcomes import at_least
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.results import Reason, Result, Value
from semdec.symbols import (
    GARBAGE,
    REFUSALS,
    REJECT,
    UNKNOWN_VOCABULARY,
    Symbol,
    intent_of,
)

Intents = Collection[str] | None
"""The intents that are switched on, or None for all."""


def is_off(intent: str | None, intents: Intents) -> bool:
    return intents is not None and intent not in intents


def switched_off_costs(symbols: Sequence[Symbol], intents: Intents) -> NDArray[np.float64]:
    """What to add to each arc that writes a symbol."""
    if intents is None:
        return np.zeros(len(symbols))
    names_one_off = [intent_of(symbol) not in (None, *intents) for symbol in symbols]
    return np.where(names_one_off, THRESHOLDS.switched_off_cost, 0.0)


def leniency_costs(symbols: Sequence[Symbol], leniency: float, own: float) -> NDArray[np.float64]:
    """Likewise. The more lenient, the dearer are the garbage paths and the rivals.

    The model's `own` leniency spares the rivals, which fit any model as well as G's words do.
    """
    bounded = min(leniency + own, THRESHOLDS.most_garbage_leniency)
    costs: dict[Symbol, float] = {
        GARBAGE: THRESHOLDS.garbage_cost_per_leniency * bounded,
        REJECT: THRESHOLDS.giving_up_cost_per_leniency * (leniency + own),
    }
    costs |= dict.fromkeys(REFUSALS, THRESHOLDS.giving_up_cost_per_leniency * leniency)
    return np.array([costs.get(symbol, 0.0) for symbol in symbols])


def model_leniency(is_calibrated: bool, transcribes: bool) -> float:
    """`is_calibrated` tells whether the thresholds were set on this acoustic model."""
    if is_calibrated:
        return 0.0
    if transcribes:
        return THRESHOLDS.own_transcription_leniency
    return THRESHOLDS.other_models_leniency


def fault_of(path: Sequence[Symbol], is_final: bool, words: int, timed: int) -> Reason | None:
    """Of a Viterbi path that writes so many `words`, of which so many are `timed`."""
    if REJECT in path or not (is_final and 0 < words == timed):
        return "out_of_scope"
    return next((cast(Reason, mark.name) for mark in REFUSALS if mark in path), None)


def loses_to_bag_of_words(
    cost: float, words: Sequence[Sequence[str]], vocabulary: Collection[str], leniency: float
) -> bool:
    """For a learned model, which has a path for almost any typed words.

    `cost` is that path's, and `words` has the spoken words of each written one.
    """
    sizes = (
        len(vocabulary) if spoken in vocabulary else UNKNOWN_VOCABULARY
        for word in words
        for spoken in word
    )
    handicap = min(
        THRESHOLDS.bag_of_words_handicap,
        THRESHOLDS.bag_of_words_handicap_per_word * (len(words) + 1),
    )
    return cost >= sum(math.log(size) + leniency for size in sizes) + handicap


def cuts_a_number(
    words: tuple[str, ...],
    is_free: Sequence[bool],
    slot: tuple[int, int, Value | None],
    number_of: Callable[[tuple[str, ...]], Value | None],
    usual_words: Callable[[str], tuple[str, ...]],
) -> bool:
    """Whether a number that is out of its slot's range was made to fit, by leaving out a word.

    The slot has its first word, its stop and its value. A word that is not free, but in another
    slot, counts only in a number's usual words: "two twelve ounce" is no loose way to say 212.
    """
    first, stop, value = slot
    if not isinstance(value, int | float) or isinstance(value, bool):
        return False
    for low, high in ((max(first - 1, 0), stop), (first, stop + 1), (first, stop + 2)):
        added, span = [*is_free[low:first], *is_free[stop:high]], words[low:high]
        wider = number_of(span) if added else None
        if wider not in (None, value) and (all(added) or usual_words(str(wider)) == span):
            return True
    return False


def missing_slots(required: Iterable[str], filled: Collection[str]) -> list[str]:
    return [name for name in required if name not in filled]


def frame_fault(has_bad_value: bool, missing: Collection[str], is_off: bool) -> Reason | None:
    if is_off:
        return "intent_off"
    if has_bad_value:
        return "unknown_value"
    return "missing_slot" if missing else None


def with_least_confidence(result: Result, least: float | None, leniency: float) -> Result:
    """For a Viterbi path whose confidence is its posterior. By default a plain transcript is
    spared, since any long one is unlikely to be right in every word."""
    if least is None:
        least = THRESHOLDS.least_posterior * math.exp(-leniency) if result.intent else 0.0
    return at_least(result, least)


def sentences_to_require(corpus_size: int) -> float:
    """How many of an intent's sentences must all have a slot, for that to be required."""
    share = max(THRESHOLDS.share_to_require * corpus_size, THRESHOLDS.fewest_to_require)
    return min(share, THRESHOLDS.sentences_to_require)
