"""What the parsers of the text syntaxes share: a scanner, and alternatives of sequences."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Callable
from pathlib import Path

from semdec.errors import InputError, Place
from semdec.expressions.tree import Choice, Expression, choice, optional, sequence

C_COMMENTS = r"(?:\s+|//.*|/\*[\s\S]*?\*/)*"
# Word processors curl the quotes around a phrase.
CURLY_QUOTED = r"“([^“”\n]*)”"
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_DEEPEST_NESTING = 50


class Scanner:
    def __init__(self, text: str, file: Path, blank: str, first_line: int = 1) -> None:
        """`blank` is the pattern of what may stand between symbols."""
        self._text = text
        self._file = file
        self._blank = re.compile(blank)
        self._first_line = first_line
        self._line_ends = [end.start() for end in re.finditer("\n", text)]
        self._position = 0
        self._depth = 0

    @property
    def place(self) -> Place:
        """The file and line of the next symbol."""
        position = min(
            self._next_symbol(), len(self._text.rstrip()) if self.sees(r"\Z") else math.inf
        )
        return Place(self._file, self._first_line + bisect_left(self._line_ends, position))

    def sees(self, pattern: str) -> bool:
        return bool(re.compile(pattern).match(self._text, self._next_symbol()))

    def take(self, pattern: str, attached: bool = False) -> re.Match[str] | None:
        """Consumes the next symbol if it matches. An `attached` one has no blank before it."""
        start = self._position if attached else self._next_symbol()
        if found := re.compile(pattern).match(self._text, start):
            self._position = found.end()
        return found

    def expect(self, pattern: str, what: str) -> re.Match[str]:
        if found := self.take(pattern):
            return found
        raise self.unexpected(what)

    def unexpected(self, what: str) -> InputError:
        found = self._text[self._next_symbol() :][:30].split()
        return InputError(
            self.place, f"expected {what}, not {repr(found[0]) if found else 'the end'}"
        )

    def alternatives(
        self, item: Callable[[], Expression | None], weighted: bool = True
    ) -> Expression:
        """Parses ``/2/ a b | c``. `item` parses one item, or returns None where there is none."""
        options: list[Expression] = []
        weights = []
        while not options or self.take(r"\|"):
            place = self.place
            weight = self.take(r"/([^/\n]*)/") if weighted else None
            weights.append(parse_weight(weight[1], place) if weight else 1.0)
            options.append(sequence(*iter(item, None)))
        return choice(*options) if set(weights) == {1} else Choice(tuple(options), tuple(weights))

    def group(self, inside: Callable[[], Expression]) -> Expression | None:
        """Parses ``( … )`` or ``[ … ]``, if one comes next."""
        if self.sees(r"\["):
            return optional(self.enclosed(inside))
        return self.enclosed(inside) if self.sees(r"\(") else None

    def enclosed(self, inside: Callable[[], Expression]) -> Expression:
        """Parses what stands between the next bracket and its partner."""
        place, opener = self.place, self.expect(".", "a bracket")[0]
        self._depth += 1
        if self._depth > _DEEPEST_NESTING:
            raise InputError(place, f"brackets are nested more than {_DEEPEST_NESTING} deep")
        content = inside()
        self._depth -= 1
        if not self.take(re.escape(_CLOSERS[opener])):
            cause = self.unexpected(repr(_CLOSERS[opener])).cause
            raise InputError(place, f"unclosed {opener!r}: {cause}")
        return content

    def _next_symbol(self) -> int:
        blank = self._blank.match(self._text, self._position)
        return blank.end() if blank else self._position


def parse_weight(text: str, place: Place, most: float = math.inf) -> float:
    try:
        weight = float(text.strip().removesuffix("f"))
    except ValueError:
        weight = math.nan
    if not (0 <= weight <= most and math.isfinite(weight)):
        raise InputError(place, f"{text!r} is not a {'probability' if most == 1 else 'weight'}")
    return weight
