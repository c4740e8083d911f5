"""What a refusal tells the user: its reason, and the command that it came nearest to."""

from __future__ import annotations

from semdec.acceptance.evidence import Evidence, TranscriptMatch
from semdec.acceptance.vetoes import Veto
from semdec.results import Nearest, Reason

_NEAR_PROBABILITY = 0.2
"""Words that are less likely than this to mean their intent are out of scope."""
_TELLING_PHONES = 1.0
"""A smaller difference from the transcript is more likely a mishearing than another word."""
_OUT_OF_SCOPE_SHARE = 0.35
"""If more of a command's phones differ outside its values, it was not meant at all."""
_LONGEST_VALUE = 12
"""Nor was it, if this many more phones were heard than a value has."""


def reason_for(evidence: Evidence, veto: Veto | None, is_sure: bool, meant: float) -> Reason:
    """Returns the veto's reason or, for a frame that is only unsure, where the doubt lies."""
    if not evidence.is_whole:
        return "out_of_scope"
    if veto and not veto.reason:
        return next(c.frame.refusal for c in evidence.clauses if c.frame.refusal)
    place = _place_of_differences(evidence.match) if evidence.match else None
    if place == "out_of_scope":
        is_plainly_negated = not any(difference.slot for difference in evidence.differences)
        return "negated" if veto and veto.reason == "negated" and is_plainly_negated else place
    if any(clause.reverses_likeliest for clause in evidence.clauses):
        return "negated"
    # What a frame lacks is not worth asking for, unless the frame itself is sure.
    if veto and veto.reason and (is_sure or veto.reason != "missing_slot"):
        return veto.reason
    return place or ("out_of_scope" if meant < _NEAR_PROBABILITY else "low_confidence")


def _place_of_differences(match: TranscriptMatch) -> Reason | None:
    """Returns whether the transcript differs most around the command, in a value, or elsewhere."""
    around = in_values = elsewhere = 0.0
    longer_values = 0
    for difference in match.differences:
        longer = difference.heard_phones - difference.chosen_phones
        if difference.is_stray:
            around += difference.distance
        elif difference.slot:
            in_values, longer_values = in_values + difference.distance, longer_values + longer
        else:
            # At either end, what was heard beyond the chosen words' length is astray too.
            is_at_an_end = difference.is_first != difference.is_last
            astray = min(max(longer, 0), difference.distance) * is_at_an_end
            around, elsewhere = around + astray, elsewhere + difference.distance - astray
    if elsewhere > _OUT_OF_SCOPE_SHARE * match.phones or longer_values > _LONGEST_VALUE:
        return "out_of_scope"
    if max(around, in_values) < max(elsewhere, _TELLING_PHONES):
        return None
    return "stray_words" if around >= in_values else "unknown_value"


def nearest_command(evidence: Evidence, reason: Reason) -> Nearest | None:
    """Returns the refused frame, with the slots that were not understood as missing ones."""
    clause = evidence.clauses[0]
    frame = clause.frame
    if reason in ("negated", "out_of_scope", "intent_off") or frame.refusal:
        return None
    unknown = list(frame.unreadable)
    if reason == "unknown_value":
        unknown += clause.likeness.unlisted[:1] if clause.likeness else ()
        unknown += (difference.slot for difference in evidence.differences if difference.slot)
    missing = tuple(dict.fromkeys([*unknown, *frame.missing]))
    slots = tuple(slot for slot in frame.slots if slot.name not in unknown)
    return Nearest(frame.intent, slots, missing) if frame.intent or missing else None
