"""The symbols and numbers of a master macro file, in text or binary."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.htk_text import unquoted
from semdec.errors import InputError, Place
from semdec.files.binary import BinaryReader
from semdec.files.text.text_files import read_text

# A binary file writes a keyword as a colon and its number here, and the numbers after it raw.
_BINARY_KEYWORDS = (
    "BEGINHMM", "USE", "ENDHMM", "NUMMIXES", "NUMSTATES", "STREAMINFO", "VECSIZE", "NULLD",
    "POISSOND", "GAMMAD", "RELD", "GEND", "DIAGC", "FULLC", "XFORMC", "STATE", "TMIX", "MIXTURE",
    "STREAM", "SWEIGHTS", "MEAN", "VARIANCE", "INVCOVAR", "XFORM", "GCONST", "DURATION",
    "INVDIAGC", "TRANSP", "DPROB", "LLTC", "LLTCOVAR",
)  # fmt: skip
_HMM_SET_ID = 119
_BINARY_SIGN = re.compile(rb"\A\s*~.*?:[\x04-\x06\x14\x15\x1b]\x00", re.DOTALL)
_SYMBOL = re.compile(r"\s*(?:<([^<>\s]+)>|(~[a-zA-Z])|:([\x00-\x7f]))")
_NAME = re.compile(r'\s*("(?:[^"\\\n]|\\.)*"|[^\s<]+)')
_NUMBER = re.compile(r"\s*([^\s<~]+)")
_NUMBERS = re.compile(r"[^<~]*")
_END = re.compile(r"\s*\Z")


class MmfScanner:
    def __init__(self, path: Path) -> None:
        data = BinaryReader(path).data
        self._has_lines = not _BINARY_SIGN.match(data[:65536])
        self._text = read_text(path) if self._has_lines else data.decode("latin-1")
        self._path = path
        self._position = 0
        self._is_raw = False

    def at_end(self) -> bool:
        return bool(_END.match(self._text, self._position))

    def peek(self) -> str:
        """The next keyword, in capitals, or a macro's type such as ``~s``. Else empty."""
        found = _SYMBOL.match(self._text, self._position)
        if not found:
            return ""
        if found[3] is None:
            return (found[1] or "").upper() or found[2].lower()
        code = ord(found[3])
        if code < len(_BINARY_KEYWORDS):
            return _BINARY_KEYWORDS[code]
        return "HMMSETID" if code == _HMM_SET_ID else f"keyword {code}"

    def take(self, symbol: str) -> bool:
        found = _SYMBOL.match(self._text, self._position)
        if not found or self.peek() != symbol:
            return False
        self._position, self._is_raw = found.end(), found[3] is not None
        return True

    def expect(self, symbol: str) -> None:
        if not self.take(symbol):
            raise self.unexpected(f"<{symbol}>")

    def name(self) -> str:
        return unquoted(self._match(_NAME, "a name"))

    def count(self) -> int:
        if self._is_raw:
            return int.from_bytes(self._raw(2))
        text = self._match(_NUMBER, "a count")
        self.require(text.isdecimal() and len(text) < 10, f"expected a count, not {text!r}")
        return int(text)

    def floats(self, count: int) -> NDArray[np.float32]:
        if self._is_raw:
            values = np.frombuffer(self._raw(4 * count), ">f4").astype(np.float32)
        else:
            run = _NUMBERS.match(self._text, self._position)
            assert run is not None
            try:
                with np.errstate(over="ignore"):
                    values = np.array(run[0].split(), np.float32)
            except ValueError as error:
                raise self.error(f"expected numbers: {error}") from error
            self.require(len(values) == count, f"expected {count} numbers, found {len(values)}")
            self._position += len(run[0].rstrip())
        self.require(np.isfinite(values).all(), "a number is NaN or infinite")
        return values

    def require(self, condition: object, cause: str) -> None:
        if not condition:
            raise self.error(cause)

    def unexpected(self, what: str) -> InputError:
        found = self.peek() or "".join(self._text[self._position :][:30].split()[:1])
        return self.error(f"expected {what}, not {repr(found) if found else 'the end'}")

    def error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._position + 1) + 1 if self._has_lines else None
        return InputError(Place(self._path, line), cause)

    def _match(self, pattern: re.Pattern[str], what: str) -> str:
        if not (found := pattern.match(self._text, self._position)):
            raise self.unexpected(what)
        self._position = found.end()
        return found[1]

    def _raw(self, size: int) -> bytes:
        data = self._text[self._position : self._position + size]
        self.require(len(data) == size and not self._has_lines, "the file is cut short or damaged")
        self._position += size
        return data.encode("latin-1")
