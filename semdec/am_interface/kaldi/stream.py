"""Kaldi's serialisation, binary and text, read without trusting the sizes that it states.

kaldi-io is not used here: it refuses CM2 and CM3 matrices, and fails on CM under numpy 2.4.
"""

from __future__ import annotations

import mmap
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.errors import InputError, Place

_TOKEN = re.compile(rb"\s*(\S{1,1024})[ \t]?")
_TEXT_MATRIX = re.compile(rb"\s*\[([^\[\]]*)\]")
_PLAIN = {"FM": "<f4", "DM": "<f8", "FV": "<f4", "DV": "<f8"}
_QUANTISED = {"CM2": "<u2", "CM3": "u1"}
_COLUMN_HEADER_BYTES = 8
_MOST_BYTES_TO_COUNT_LINES_IN = 2**26
_PERCENTILE_BYTES = (0, 64, 192, 255)


class KaldiStream:
    def __init__(self, data: bytes | mmap.mmap, place: Place, position: int = 0) -> None:
        self.place = place
        self.position = position
        self._data = data
        self.is_binary = False

    def begin_object(self) -> KaldiStream:
        self.is_binary = self._data[self.position : self.position + 2] == b"\0B"
        self.position += 2 * self.is_binary
        return self

    def fault(self, cause: str) -> InputError:
        if self.is_binary or self.position > _MOST_BYTES_TO_COUNT_LINES_IN:
            return InputError(self.place, f"{cause}, at byte {self.position}")
        line = self._data[: self.position + 1].count(b"\n") + 1
        return InputError(Place(self.place.file, line), cause)

    def peek(self) -> str:
        """The next token, or nothing at the end."""
        found = _TOKEN.match(self._data, self.position)
        return found[1].decode(errors="replace") if found else ""

    def token(self, *expected: str) -> str:
        token, found = self.peek(), _TOKEN.match(self._data, self.position)
        if not found or (expected and token not in expected):
            wanted = " or ".join(expected) or "more"
            raise self.fault(f"expected {wanted}, found {repr(token[:20]) if token else 'the end'}")
        self.position = found.end()
        return token

    def integer(self) -> int:
        if not abs(number := self._number("<i4", int)) < 2**31:
            raise self.fault("a number is too large")
        return int(number)

    def real(self) -> float:
        is_double = self._data[self.position : self.position + 1] == b"\x08"
        return self._number("<f8" if is_double else "<f4", float)

    def integers(self) -> list[int]:
        values = self._array("<i4", self.integer()) if self.is_binary else self._text_matrix()
        if not (np.abs(values) < 2**31).all():
            raise self.fault("expected whole numbers")
        return [int(value) for value in values.ravel()]

    def matrix(self) -> NDArray[np.float64]:
        """Reads a matrix, or a vector as one row."""
        if not self.is_binary:
            return self._text_matrix()
        kind, rows, columns, (low, width), values = self._binary_matrix()
        if kind == "CM" and rows and columns:
            return _by_percentiles(values, columns, low, width)
        table = values[: rows * columns].reshape(rows, columns).astype(float)
        return table if kind in _PLAIN else low + width * table / np.iinfo(values.dtype).max

    def skip_matrix(self) -> None:
        if self.is_binary:
            self._binary_matrix()
        else:
            self._text_body()

    def _binary_matrix(self) -> tuple[str, int, int, list[float], NDArray[Any]]:
        kind = self.token(*_PLAIN, "CM", *_QUANTISED)
        if kind in _PLAIN:
            rows = 1 if kind.endswith("V") else self.integer()
            columns, scale = self.integer(), [0.0, 1.0]
        else:
            scale, (rows, columns) = self._array("<f4", 2).tolist(), self._array("<i4", 2).tolist()
        if min(rows, columns) < 0 or (rows > 1 and not columns):
            raise self.fault(f"a matrix cannot be {rows} by {columns}")
        count = (rows + _COLUMN_HEADER_BYTES * (kind == "CM")) * columns
        return kind, rows, columns, scale, self._array((_PLAIN | _QUANTISED).get(kind, "u1"), count)

    def _text_body(self) -> bytes:
        if not (found := _TEXT_MATRIX.match(self._data, self.position)):
            raise self.fault("expected numbers in square brackets")
        self.position = found.end()
        return found[1]

    def _text_matrix(self) -> NDArray[np.float64]:
        rows = [line.split() for line in self._text_body().splitlines() if line.strip()]
        try:
            return np.array([list(map(float, row)) for row in rows or [[]]])[: len(rows)]
        except ValueError:
            raise self.fault("expected rows of numbers, all of one length") from None

    def _number(self, dtype: str, parse: type[int] | type[float]) -> float:
        if self.is_binary:
            self._array("u1", 1)  # its size
            return float(self._array(dtype, 1)[0])
        try:
            return parse(self.token())
        except ValueError:
            raise self.fault("expected a number") from None

    def _array(self, dtype: str, count: int) -> NDArray[Any]:
        end = self.position + count * np.dtype(dtype).itemsize
        if not self.position <= end <= len(self._data):
            raise self.fault("the file is cut short or damaged")
        array = np.frombuffer(self._data, dtype, count, self.position)
        self.position = end
        return array


def _by_percentiles(
    data: NDArray[Any], columns: int, low: float, width: float
) -> NDArray[np.float64]:
    """Decompresses a CM matrix, whose bytes interpolate between each column's four percentiles."""
    headers, values = np.split(data, [_COLUMN_HEADER_BYTES * columns])
    percentiles = low + width * headers.copy().view("<u2").reshape(columns, 4).astype(float) / 65535
    pairs = zip(values.reshape(columns, -1), percentiles, strict=True)
    return np.column_stack([np.interp(column, _PERCENTILE_BYTES, known) for column, known in pairs])
