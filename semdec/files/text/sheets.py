"""The rows of CSV, TSV and Excel files, as text."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from semdec.errors import InputError, Place
from semdec.files.text.text_files import MAX_TEXT_BYTES
from semdec.files.zip_members import ZIP_ERRORS

DELIMITERS = ",;\t|"
_MOST_ROWS, _MOST_COLUMNS = 200_000, 100


class Row(NamedTuple):
    place: Place
    cells: list[str]


def delimited_rows(text: str, file: Path, delimiter: str) -> Iterator[Row]:
    """Yields the rows that are not empty."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(trimmed := [" ".join(cell.split()) for cell in cells]):
                yield Row(Place(file, line), trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            Place(file, line), f"its quotation marks do not pair up ({error})"
        ) from error


def is_workbook(file: Path) -> bool:
    with suppress(*ZIP_ERRORS), zipfile.ZipFile(file) as archive:
        return "xl/workbook.xml" in archive.namelist()
    return False


def workbook_sheets(file: Path) -> list[list[Row]]:
    """Returns each sheet's rows. A merged cell's text is repeated in each of its rows."""
    import openpyxl  # late, since it is slow to load

    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_TEXT_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_TEXT_BYTES >> 20} MB")
        with file.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(stream, data_only=True).worksheets
            return [rows for sheet in sheets if (rows := list(_rows(sheet, file)))]
    except Exception as error:  # openpyxl's errors share no other base
        raise InputError(Place(file), f"not readable as a workbook: {error}") from error


def _rows(sheet: Any, file: Path) -> Iterator[Row]:
    if sheet.max_row > _MOST_ROWS:
        raise ValueError(f"the sheet {sheet.title!r} has more than {_MOST_ROWS:,} rows")
    merged = {
        (row, area.min_col): sheet.cell(area.min_row, area.min_col).value
        for area in sheet.merged_cells.ranges
        for row in range(area.min_row, min(area.max_row, _MOST_ROWS) + 1)
    }
    width = min(sheet.max_column, _MOST_COLUMNS)
    for row, values in enumerate(sheet.iter_rows(max_col=width, values_only=True), start=1):
        cells = [_text(merged.get((row, n), value)) for n, value in enumerate(values, start=1)]
        if any(cells):
            yield Row(Place(f"{file}[{sheet.title}]", row), cells)


def _text(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return re.sub(r"\.0$", "", text) if isinstance(value, float) else text
