"""Why an utterance is ``no_match``, from where its transcript and the nearest command differ."""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import product, starmap

from semdec.acceptance.evidence import Difference, Findings
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.languages.language import Language
from semdec.results import Reason


def reason_for(
    findings: Findings, language: Language, fault: Reason | None, is_unsure: bool, leniency: float
) -> Reason | None:
    """None to accept. `fault` is the frame's own, and `is_unsure` the fitted weights' verdict.

    A word that reverses a command or changes its number is too small for any weight to be
    trusted with, so it rejects the command outright.
    """
    reversal = _reversal(findings, language) if leniency < math.inf else None
    if not (is_unsure or reversal or (leniency < math.inf and _is_too_far(findings))):
        return None
    differences, phones = findings.differences, findings.phones
    strays = [d for d in differences if d.is_stray]
    values = [d for d in differences if d.is_at_value and d not in strays]
    others = [d for d in differences if d not in strays and d not in values]
    astray, unknown, wrong = (sum(d.distance for d in own) for own in (strays, values, others))
    # At either end, what was heard beyond the chosen words' length is astray too.
    excess = sum(max(d.heard_phones - d.chosen_phones, 0) for d in others if d.is_first ^ d.is_last)
    astray, wrong = astray + min(excess, wrong), max(wrong - excess, 0)
    heard_instead = sum(d.heard_phones - d.chosen_phones for d in values)
    if wrong > THRESHOLDS.out_of_scope_share * phones or heard_instead > THRESHOLDS.longest_value:
        return "negated" if reversal == "negated" and not values else "out_of_scope"
    if reversal or (fault and wrong + unknown + astray < THRESHOLDS.telling_distance):
        return reversal or fault
    if max(astray, unknown, wrong) < THRESHOLDS.telling_distance:
        return "low_confidence"
    if astray >= max(unknown, wrong):
        return "stray_words"
    return "unknown_value" if unknown >= wrong else fault or "out_of_scope"


def _reversal(findings: Findings, language: Language) -> Reason | None:
    small = language.small_words()
    if any(difference.adds_negation for difference in findings.audible):
        return "negated"
    for difference in findings.audible:
        heard, chosen = (any(map(language.is_undone, words)) for words in difference[:2])
        if difference.is_first and heard and not chosen:
            return "negated"
        is_added = difference.heard_phones > difference.chosen_phones or _is_clear(difference)
        is_asked = difference.is_first and _adds(difference, small.questions)
        is_put_off = difference.is_last and _adds(difference, small.conditions)
        is_said = difference.is_stray and (_is_clear(difference) or _is_loud(difference))
        if is_said or (is_added and (is_asked or is_put_off)):
            return "stray_words"
    if any(own.splits_number and _is_clear(own) for own in findings.differences):
        return "unknown_value"
    for difference in filter(_is_clear, findings.audible):
        if any(starmap(language.are_opposites, product(difference.heard, difference.chosen))):
            return "negated"
        # A range would otherwise give the nearest number that it has.
        if difference.has_number and difference.is_at_value and not difference.chosen:
            return "unknown_value"
        # So would a list, for a longer word that starts alike: "radio" for "radiator".
        extra = min(difference.heard_phones - difference.chosen_phones, difference.distance)
        if difference.is_at_value and difference.chosen and extra >= THRESHOLDS.longer_value:
            return "unknown_value"
    return None


def _is_too_far(findings: Findings) -> bool:
    """From the transcript, for a sentence that only Whisper vouches for.

    Once led astray, Whisper finds the rest of almost any sentence likely, so regrets stay small.
    """
    if findings.is_viterbi_result:
        return False

    def is_far(distance: float, phones: int) -> bool:
        return distance >= max(THRESHOLDS.far_phones, THRESHOLDS.misheard_share * phones)

    for own in findings.audible:
        if _is_loud(own) and own.heard_phones - own.chosen_phones >= THRESHOLDS.far_phones:
            return True
        is_another = own.heard and _is_clear(own) and own.distance >= THRESHOLDS.another_value
        if (
            own.is_at_value
            and own.chosen
            and (is_another or is_far(own.distance, own.chosen_phones))
        ):
            return True
    return is_far(findings.distance, findings.phones)


def _is_loud(difference: Difference) -> bool:
    is_long = difference.heard_phones >= THRESHOLDS.stray_phones
    return is_long and difference.loudness >= THRESHOLDS.stray_loudness


def _is_clear(difference: Difference) -> bool:
    return difference.log_probability >= len(difference.heard) * math.log(THRESHOLDS.clear_word)


def _adds(difference: Difference, words: Collection[str]) -> bool:
    def count(own: tuple[str, ...]) -> int:
        return sum(word in words for word in own)

    return count(difference.heard) > count(difference.chosen)
