"""Dated records of the values that a user has asked for."""

from __future__ import annotations

import csv
import io
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from semdec.errors import InputError, Place
from semdec.files.text.json_text import json_lines, optional_text
from semdec.files.text.text_files import read_wording

_COLUMNS = ("date", "slot", "value")
_SECONDS_A_DAY = 86400


class Use(NamedTuple):
    day: float
    slot: str
    value: str
    place: Place


def read_usage(path: Path) -> list[Use]:
    """Reads CSV rows or JSON lines of ``date``, ``slot`` and ``value``."""
    text = read_wording(path)
    if text.lstrip().startswith("{"):
        rows = [
            (place, [optional_text(record, column, place) or "" for column in _COLUMNS])
            for place, record in json_lines(text, path)
        ]
    else:
        rows = _csv_rows(text, path)
    if not rows:
        raise InputError(Place(path), "there are no records of usage")
    return [_use(fields, place) for place, fields in rows]


def _csv_rows(text: str, path: Path) -> list[tuple[Place, list[str]]]:
    first_line = text.strip().partition("\n")[0]
    reader = csv.reader(
        io.StringIO(text), delimiter=max(",;\t", key=first_line.count), skipinitialspace=True
    )
    try:
        rows = [(Place(path, reader.line_num), [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(Place(path, reader.line_num), f"not valid CSV: {error}") from error
    rows = [(place, row) for place, row in rows if any(row)]
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    if not set(_COLUMNS) <= set(header):
        return rows
    for place, row in rows:
        if any(row[len(header) :]):
            raise InputError(place, f"{len(row)} cells, but the header has {len(header)}")
    records = [(place, dict(zip(header, row, strict=False))) for place, row in rows[1:]]
    return [(place, [record.get(column, "") for column in _COLUMNS]) for place, record in records]


def _use(fields: list[str], place: Place) -> Use:
    if len(fields) != len(_COLUMNS) or not all(fields):
        raise InputError(place, "expected a date, a slot and a value")
    try:
        when = datetime.fromisoformat(fields[0])
    except ValueError:
        raise InputError(place, f"{fields[0]!r} is not an ISO date, such as 2025-03-31") from None
    seconds = when.replace(tzinfo=when.tzinfo or UTC).timestamp()
    return Use(seconds / _SECONDS_A_DAY, fields[1], fields[2], place)
