"""Turning a result into a refusal, or giving it its confidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from semdec.results import Command, Nearest, Reason, Result, Slot


def refused(result: Result, reason: Reason, nearest: Nearest | None = None) -> Result:
    return Result(result.id, "no_match", result.text, reason=reason, nearest=nearest)


def nearest_to(result: Result, unknown: Sequence[str] = ()) -> Nearest | None:
    """Its frame, with the slots whose values are `unknown` as missing ones."""
    if not (own := Nearest(result.intent, result.slots) if result.intent else result.nearest):
        return None
    slots = tuple(slot for slot in own.slots if slot.name not in unknown)
    return Nearest(own.intent, slots, tuple(dict.fromkeys([*unknown, *own.missing])))


def with_confidence(result: Result, whole: float, of_slots: Sequence[float] = ()) -> Result:
    """Scales an ``ok`` result's own, if it has one. A slot is at least as sure as the whole."""
    if result.status != "ok":
        return result
    own = 1.0 if result.confidence is None else result.confidence

    def rated(slots: Sequence[Slot], chances: Sequence[float] = ()) -> tuple[Slot, ...]:
        pairs = zip(slots, chances or [whole] * len(slots), strict=True)
        return tuple(replace(s, confidence=round(own * max(p, whole), 6)) for s, p in pairs)

    later = tuple(Command(other.intent, rated(other.slots)) for other in result.commands[1:])
    slots = rated(result.slots, of_slots)
    return replace(result, confidence=round(own * whole, 6), slots=slots, _later_commands=later)


def at_least(result: Result, least: float) -> Result:
    if result.confidence is None or result.confidence >= least:
        return result
    return refused(result, "low_confidence", nearest_to(result))
