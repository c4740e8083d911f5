"""A slot's values, as a program or a file gives them at run time."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from semdec.data_prep.corpus import check_length
from semdec.errors import FilePath, InputError, Place, UsageError
from semdec.files.text.text_files import numbered_lines, read_wording
from semdec.languages.language import Language
from semdec.results import Value

log = logging.getLogger(__name__)

Values = Iterable[str] | Mapping[str, Any] | FilePath

_MOST_NAMED = 5


class _Entry(NamedTuple):
    said: str
    value: Value
    place: Place


def read_list(slot: str, values: Values, language: Language) -> dict[tuple[str, ...], Value]:
    """Returns the values by their spoken words. An unusable one is left out, with a warning."""
    found: dict[tuple[str, ...], Value] = {}
    silent, shadowed = [], []
    for entry in _entries(slot, values):
        check_length(entry.said, entry.place)
        if not (words := language.spoken_words(entry.said)):
            silent.append(entry)
        elif found.setdefault(words, entry.value) != entry.value:
            shadowed.append(entry)
    _warn(silent, "there is nothing to say in")
    _warn(shadowed, "an earlier value is said in the same way as")
    return found


def _entries(slot: str, values: Values) -> Iterator[_Entry]:
    if isinstance(values, str | os.PathLike):
        yield from _lines(Path(values))
        return
    if isinstance(values, bytes) or not isinstance(values, Iterable):
        raise UsageError(f"the list for {slot!r} must be strings, a mapping or a file's path")
    place = Place(f"the list for {slot!r}")
    pairs = values.items() if isinstance(values, Mapping) else ((text, text) for text in values)
    for key, given in pairs:
        are_synonyms = isinstance(given, list | tuple | set | frozenset)
        for said in (key, *given) if are_synonyms and given is not key else (key,):
            if not isinstance(said, str):
                raise UsageError(f"{place} holds {said!r}, which is not a string")
            yield _Entry(said, key if are_synonyms else _checked(given, place), place)


def _lines(file: Path) -> Iterator[_Entry]:
    """Reads lines like ``Robert Smith | Bob => 17``. With no arrow, the first form is the value."""
    for place, line in numbered_lines(read_wording(file), file):
        forms, arrow, output = (part.strip() for part in line.partition("=>"))
        ways = [way for form in forms.split("|") if (way := form.strip())]
        if not ways or (arrow and not output):
            raise InputError(place, "expected 'value', 'value | synonym' or 'said => value'")
        yield from (_Entry(way, output or ways[0], place) for way in ways)


def _checked(value: Any, place: Place) -> Value:
    try:
        if isinstance(value, str) or (value is not None and json.dumps(value, allow_nan=False)):
            return value
    except (TypeError, ValueError):
        pass
    raise UsageError(f"{place} gives the value {value!r}, which a result cannot hold")


def _warn(entries: list[_Entry], cause: str) -> None:
    if entries:
        names = ", ".join(repr(entry.said) for entry in entries[:_MOST_NAMED])
        more = f" and {len(entries) - _MOST_NAMED:,} more" * (len(entries) > _MOST_NAMED)
        log.warning("%s: left out, since %s %s%s", entries[0].place, cause, names, more)
