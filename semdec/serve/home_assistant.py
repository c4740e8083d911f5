"""Replies that Home Assistant will carry out as they were meant."""

from __future__ import annotations

import logging
from contextlib import suppress
from functools import cache

from semdec.errors import warn_once
from semdec.languages.language import Language
from semdec.results import Result, Value

log = logging.getLogger(__name__)

# With no target these reach every device in the house, and with only a place, all that are there.
_ANY_DEVICE = ("HassTurnOn", "HassTurnOff", "HassToggle", "HassSetPosition")
_ONE_KIND = (
    *("HassLightSet", "HassFanSetSpeed", "HassClimateSetTemperature", "HassSetVolume"),
    *("HassOpenCover", "HassCloseCover", "HassMedia", "HassVacuum", "HassLawnMower"),
)
_UNITS = {"hours": 3600, "minutes": 60, "seconds": 1}
_NOT_UNDERSTOOD = "Sorry, I couldn't understand that"


def transcript_of(result: Result, language: Language) -> str:
    """Returns the text with the house's spellings: its agent matches "Lamp 2", not "lamp two"."""
    text = result.text
    if result._context is None and (result.intent or "").startswith("Hass"):
        for slot in (slot for command in result.commands for slot in command.slots):
            if slot.text and language.joined(language.spoken_words(str(slot.value))) == slot.text:
                text = f" {text} ".replace(f" {slot.text} ", f" {slot.value} ", 1).strip()
    return text


def slots_to_send(
    result: Result, area: str | None, language: Language
) -> list[tuple[str, Value]] | None:
    """Returns the slots, or None if Home Assistant would do more or less than was asked."""
    intent, slots = result.intent or "", [(slot.name, slot.value) for slot in result.slots]
    if len(result.commands) != 1 or not intent:
        return None
    if not (intent.startswith("Hass") or result._context):
        return slots
    names = {name for name, _ in slots}
    if len(names) < len(slots):  # it would keep only the last of each
        return None
    if intent.startswith(_ANY_DEVICE) and not names & {"name", "domain", "device_class"}:
        warn_once(log, f"{intent} is refused with no name or domain: it would reach every device")
        return None
    if _needs_area(result, names, language):
        return [*slots, ("area", area)] if area and result._context in (None, "area") else None
    return _with_units(slots) if intent == "HassStartTimer" and not names & _UNITS.keys() else slots


def _needs_area(result: Result, names: set[str], language: Language) -> bool:
    """Returns whether the command means the speaker's area, which an agent is not told."""
    if result._context is not None:
        return bool(result._context)
    is_aimed = (result.intent or "").startswith((*_ANY_DEVICE, *_ONE_KIND))
    is_for_all = language.small_words().universals.intersection(language.spoken_words(result.text))
    return is_aimed and not (is_for_all or names & {"name", "area", "floor"})


def _with_units(slots: list[tuple[str, Value]]) -> list[tuple[str, Value]]:
    """Returns a timer's slots with its one number, of seconds, as hours, minutes and seconds."""
    numbers = [(name, value) for name, value in slots if type(value) in (int, float)]
    if len(numbers) != 1:
        return slots
    rest, found = round(float(str(numbers[0][1]))), [slot for slot in slots if slot not in numbers]
    for unit, seconds in _UNITS.items():
        count, rest = divmod(rest, seconds)
        found += [(unit, count)] * (count > 0)
    return found


@cache
def not_understood(code: str) -> str:
    with suppress(ImportError, LookupError, TypeError):
        from home_assistant_intents import get_intents

        return str((get_intents(code) or {})["responses"]["errors"]["no_intent"])
    return _NOT_UNDERSTOOD
