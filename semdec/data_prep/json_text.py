"""JSON whose faults are reported with their place."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from semdec.data_prep.text_files import numbered_lines
from semdec.errors import InputError, Place

T = TypeVar("T")

_KIND_NAMES: dict[type, str] = {str: "a string", list: "a list", dict: "an object"}


def parse_json(text: str, place: Place) -> Any:
    """`place` is the line on which the text starts, or a whole file."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        line = (place.line or 1) + error.lineno - 1
        raise InputError(Place(place.file, line), f"not valid JSON: {error.msg}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(place, "JSON nested too deeply, or with an endless number") from error


def json_lines(text: str, file: Path) -> Iterator[tuple[Place, dict[str, Any]]]:
    for place, line in numbered_lines(text, file):
        yield place, expect(parse_json(line, place), dict, "the line", place)


def expect(value: object, kind: type[T], what: str, place: Place) -> T:
    if not isinstance(value, kind):
        problem = "is missing" if value is None else f"must be {_KIND_NAMES[kind]}"
        raise InputError(place, f"{what} {problem}")
    return value


def optional_text(record: dict[str, Any], key: str, place: Place) -> str | None:
    """A field's trimmed text. Numbers count as text, since some exports number their labels."""
    value = record.get(key)
    if value is None:
        return None
    if isinstance(value, int | float):
        return json.dumps(value)
    return expect(value, str, f'"{key}"', place).strip() or None
