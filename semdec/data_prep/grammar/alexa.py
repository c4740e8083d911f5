"""An Alexa interaction model."""

from __future__ import annotations

import logging
import re
from pathlib import Path
from typing import Any

from semdec.data_prep.faults import Faults
from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    Entity,
    Expression,
    Grammar,
    Words,
    choice,
    replaced,
    sequence,
    slot,
)
from semdec.files.text.json_text import expect, fields_of, optional_text, parse_json

log = logging.getLogger(__name__)

_TYPES = {
    "NUMBER": "cardinal", "FOUR_DIGIT_NUMBER": "digits-4", "PhoneNumber": "digits", "DATE": "date",
    "TIME": "time", "DURATION": "duration", "Ordinal": "ordinal", "DayOfWeek": "weekday",
    "Month": "month", "SearchQuery": "text",
}  # fmt: skip
# Alexa knows many ways to say each. These are the plain ones, in English.
_INTENTS = {
    "Stop": "stop", "Cancel": "cancel,never mind", "Help": "help,help me", "Yes": "yes,yes please",
    "No": "no,no thanks", "Pause": "pause", "Resume": "resume,continue", "Next": "next,skip",
    "Previous": "previous,go back", "Repeat": "repeat,say that again", "StartOver": "start over",
}  # fmt: skip


def read_alexa(text: str, file: Path) -> Grammar:
    model = fields_of(parse_json(text, place := Place(file)), "the file", place)
    for key in ("interactionmodel", "languagemodel"):
        model = fields_of(model[key], key, place) if key in model else model
    types = {_name(kind, place): _values(kind, place) for kind in _records(model, "types", place)}
    grammar, faults, unsaid = Grammar(place), Faults(), []
    for intent in _records(model, "intents", place):
        name, slots = _name(intent, place), _records(intent, "slots", place)
        fillers = {_name(s, place): _filler(str(s.get("type")), types, place) for s in slots}
        built_in = _INTENTS.get(name.removeprefix("AMAZON.").removesuffix("Intent"), "")
        samples = expect(intent.get("samples") or [], list, f"the samples of {name}", place)
        sentences = []
        usual = built_in.split(",") if built_in and name.startswith("AMAZON.") else []
        for sample in [*samples, *usual]:
            with faults.noting():
                line = text.count("\n", 0, max(text.find(f'"{sample}"'), 0)) + 1
                sentences.append(_sentence(str(sample), fillers, Place(file, line)))
        if sentences:
            grammar.intents[name] = choice(*sentences)
        else:
            unsaid.append(name)
    faults.raise_any()
    if unsaid:
        log.warning("%s: these intents are left out, with no samples: %s", file, ", ".join(unsaid))
    return grammar


def _records(owner: dict[str, Any], key: str, place: Place) -> list[dict[str, Any]]:
    entries = expect(owner.get(key) or [], list, f'"{key}"', place)
    return [fields_of(entry, f"each of {key}", place) for entry in entries]


def _name(record: dict[str, Any], place: Place) -> str:
    return expect(optional_text(record, "name", place), str, 'a "name"', place)


def _values(slot_type: dict[str, Any], place: Place) -> list[Expression]:
    found = []
    for entry in _records(slot_type, "values", place):
        name = fields_of(entry.get("name"), 'a value\'s "name"', place)
        value = expect(optional_text(name, "value", place), str, 'a "value"', place)
        synonyms = expect(name.get("synonyms") or [], list, f"the synonyms of {value}", place)
        found.append(replaced(choice(*(Words(str(way)) for way in (value, *synonyms))), value))
    return found


def _filler(name: str, types: dict[str, list[Expression]], place: Place) -> Expression | None:
    listed = types.get(name, [])
    if not name.startswith("AMAZON."):
        return choice(*listed) if listed else None
    if not (entity := _TYPES.get(name.removeprefix("AMAZON."))):
        log.warning("%s: %s is taken as free text, since its values are Amazon's", place, name)
    return choice(*listed, Entity(entity or "text", place))


def _sentence(sample: str, fillers: dict[str, Expression | None], place: Place) -> Expression:
    parts: list[Expression] = []
    for n, part in enumerate(re.split(r"\{\s*([^{}]*?)\s*\}", sample)):
        if n % 2 == 0:
            parts.append(Words(part))
        elif filler := fillers.get(part):
            parts.append(slot(filler, part))
        else:
            raise InputError(place, f"in {sample!r}, {part!r} is no slot with a known type")
    return sequence(*parts)
