"""Reading binary files without trusting the sizes that they state."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from semdec.errors import InputError, Place, os_cause


class BinaryReader:
    def __init__(self, path: Path) -> None:
        self.place = Place(path)
        self.position = 0
        self.byte_order: Any = "<"
        try:
            self.data = path.read_bytes()
        except OSError as error:
            raise InputError(self.place, os_cause(error)) from error

    def array(self, dtype: DTypeLike, count: int) -> NDArray[Any]:
        item = np.dtype(dtype).newbyteorder(self.byte_order)
        end = self.position + count * item.itemsize
        self.require(self.position <= end <= len(self.data), "the file is cut short or damaged")
        array = np.frombuffer(self.data, item, count, self.position)
        self.position = end
        return array

    def ints(self, count: int) -> list[int]:
        return [int(value) for value in self.array(np.int32, count)]

    def until(self, mark: bytes) -> bytes:
        """The bytes before the next `mark`, which is skipped."""
        end = self.data.find(mark, self.position)
        self.require(end >= 0, f"expected {mark!r} after byte {self.position}")
        found, self.position = self.data[self.position : end], end + len(mark)
        return found

    def require(self, condition: object, cause: str) -> None:
        if not condition:
            raise InputError(self.place, cause)
