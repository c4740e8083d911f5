"""JSON whose faults are reported with their place."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines

T = TypeVar("T")

_DEEPEST_NESTING = 100
_COMMENTS = ("//", "/*", "#")
_KIND_NAMES: dict[type, str] = {str: "a string", list: "a list", dict: "an object"}


def parse_json(text: str, place: Place) -> Any:
    """Parses JSON. `place` is the line on which the text starts, or a whole file."""
    too_deep = f"JSON nested more than {_DEEPEST_NESTING} deep"
    try:
        value = json.loads(text)
    except json.JSONDecodeError as error:
        line = (place.line or 1) + error.lineno - 1
        cause = "it allows no comments" if text.startswith(_COMMENTS, error.pos) else error.msg
        raise InputError(Place(place.file, line), f"not valid JSON: {cause}") from error
    except ValueError as error:
        raise InputError(place, "a JSON number has too many digits") from error
    except RecursionError as error:
        raise InputError(place, too_deep) from error
    if _depth(value) > _DEEPEST_NESTING:
        raise InputError(place, too_deep)
    return value


def _depth(value: object) -> int:
    depth, level = 0, [value]
    while nested := [item for item in level if isinstance(item, (list, dict))]:
        level = [v for item in nested for v in (item.values() if isinstance(item, dict) else item)]
        depth += 1
    return depth


def json_lines(text: str, file: Path) -> Iterator[tuple[Place, dict[str, Any]]]:
    for place, line in numbered_lines(text, file):
        yield place, fields_of(parse_json(line, place), "the line", place)


def fields_of(value: object, what: str, place: Place) -> dict[str, Any]:
    """An object, with its keys in lower case so that no field is missed for its spelling."""
    return {key.strip().lower(): field for key, field in expect(value, dict, what, place).items()}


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
