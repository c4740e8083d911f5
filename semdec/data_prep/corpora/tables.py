"""Sheets with a column of sentences and a column of intents."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from semdec.data_prep.corpora.rasa import marked_up_sentence
from semdec.data_prep.corpora.records import INTENT_NAMES, TEXT_NAMES
from semdec.data_prep.corpus import Corpus
from semdec.data_prep.faults import Faults
from semdec.errors import InputError, Place
from semdec.files.text.sheets import DELIMITERS, Row, delimited_rows, workbook_sheets

log = logging.getLogger(__name__)

_ROWS_TO_SEARCH = 20
_TEXT_NAMES = (*TEXT_NAMES, "audio", "file", "recording")


class Pair(NamedTuple):
    place: Place
    text: str
    intent: str


def has_header(text: str, file: Path) -> bool:
    return _delimiter_by_header(text, file) is not None


def read_table(text: str, file: Path) -> Corpus:
    return _corpus(pairs_in_text(text, file))


def read_workbook(file: Path) -> Corpus:
    return _corpus(pairs_in_workbook(file))


def pairs_in_text(text: str, file: Path) -> Iterator[Pair]:
    text = re.sub(r"\Asep=.\n", "\n", text)
    delimiter = _delimiter_by_header(text, file) or max(
        DELIMITERS, key=lambda mark: sum(mark in line for line in text.split("\n", 200))
    )
    return _pairs(list(delimited_rows(text, file, delimiter)), file)


def pairs_in_workbook(file: Path) -> Iterator[Pair]:
    sheets = workbook_sheets(file)
    has_any = any(map(_header, sheets))
    for rows in sheets:
        if has_any and not _header(rows):
            log.warning("%s is left out: it has no header", rows[0].place.file)
        else:
            yield from _pairs(rows, file)


def _corpus(pairs: Iterable[Pair]) -> Corpus:
    sentences, skipped = [], Faults()
    for place, text, intent in pairs:
        with skipped.noting():
            if not (text and intent):
                raise InputError(
                    place, f"{text or intent!r} has no {'intent' if text else 'sentence'}"
                )
            sentences.append(marked_up_sentence(text, intent, place))
    return Corpus(tuple(sentences), skipped=tuple(skipped))


def _delimiter_by_header(text: str, file: Path) -> str | None:
    for delimiter in DELIMITERS:
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(delimited_rows(text[: 2**16], file, delimiter), _ROWS_TO_SEARCH))
        if _header(rows):
            return delimiter
    return None


def _header(rows: Sequence[Row]) -> tuple[int, int, int] | None:
    """Returns the header's row and its text and intent columns, or None. A title may precede it."""
    for number, row in enumerate(rows[:_ROWS_TO_SEARCH]):
        names = [
            " ".join(re.findall("[a-z]+", cell.lower())).removesuffix("s") for cell in row.cells
        ]
        text, intent = (
            next((names.index(n) for key in wanted if (n := key.removesuffix("s")) in names), None)
            for wanted in (_TEXT_NAMES, INTENT_NAMES)
        )
        if text is not None and intent is not None:
            return number, text, intent
    return None


def _pairs(rows: list[Row], file: Path) -> Iterator[Pair]:
    if not rows:
        return
    start, text, intent = _header(rows) or (-1, *_guessed_columns(rows))
    titles = rows[start].cells if start >= 0 else []
    if others := [title for n, title in enumerate(titles) if title and n not in (text, intent)]:
        log.warning("%s: these columns are not used: %s", file, ", ".join(others))
    for place, cells in rows[start + 1 :]:
        if titles and any(cells[len(titles) :]):
            raise InputError(place, "it has more cells than the header: put its sentence in quotes")
        padded = [*cells, *[""] * max(text, intent)]
        if cells != titles and (padded[text] or padded[intent]):
            yield Pair(place, padded[text], padded[intent])


def _guessed_columns(rows: list[Row]) -> tuple[int, int]:
    """Returns the text and intent columns: intents have fewer distinct values, or fewer words."""
    used = sorted({n for row in rows for n, cell in enumerate(row.cells) if cell})
    if len(used) != 2:
        found = ", ".join(filter(None, rows[0].cells))[:100]
        cause = f"expected a header with 'text' and 'intent', or just two columns; found {found!r}"
        raise InputError(rows[0].place, cause)

    def variety(n: int) -> tuple[int, int]:
        cells = [cell for row in rows for cell in row.cells[n : n + 1]]
        return len(set(cells)), len(" ".join(cells).split())

    text, intent = sorted(used, key=variety, reverse=True)
    cause = f"no header names 'text' and 'intent', so column {intent + 1} is taken for the intents"
    log.warning("%s: %s, from the first row on", rows[0].place.file, cause)
    return text, intent
