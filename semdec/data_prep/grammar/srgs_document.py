"""One SRGS file, in either syntax, before its references are linked."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from semdec.data_prep.grammar.scanner import parse_weight
from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    IMPOSSIBLE,
    NOTHING,
    Expression,
    Garbage,
    Reference,
    Repeat,
)

SPECIAL_RULES: dict[str, Expression] = {"NULL": NOTHING, "VOID": IMPOSSIBLE, "GARBAGE": Garbage()}
_MOST_REPEATS = 1000


@dataclass
class SrgsDocument:
    """A parsed SRGS file. Its references hold URIs, not rule keys."""

    file: Path
    media_type: str
    headers: dict[str, str] = field(default_factory=dict)
    """``language``, ``mode``, ``root``, ``tag-format``, ``base`` and ``meta base``, if given."""
    rules: dict[str, Expression] = field(default_factory=dict)
    public: list[str] = field(default_factory=list)
    media_types: dict[str, str] = field(default_factory=dict)
    """The media type that a reference states for each URI."""

    def define(self, name: str, body: Expression, is_public: bool, place: Place) -> None:
        if name in self.rules or name in SPECIAL_RULES:
            raise InputError(place, f"the rule {name!r} is already defined")
        self.rules[name] = body
        self.public += [name] * is_public

    def refer(self, uri: str, media_type: str | None, place: Place) -> Reference:
        if media_type:
            self.media_types[uri] = media_type
        return Reference(uri, place)

    def check_headers(self, place: Place) -> None:
        if (mode := self.headers.get("mode", "voice")) != "voice":
            raise InputError(place, f"only voice grammars can be spoken, and this one is {mode!r}")
        if not self.headers.get("language"):
            raise InputError(
                place, "SRGS requires a voice grammar to state its language, such as en-US"
            )
        if "root" in self.headers and self.headers["root"] not in self.rules:
            raise InputError(place, f"the root rule {self.headers['root']!r} is not defined")


def repeated(item: Expression, counts: str, probability: str | None, place: Place) -> Expression:
    """Returns a repeat of the item. `counts` is ``n``, ``m-n`` or ``m-``."""
    found = re.fullmatch(r"\s*(\d{1,9})\s*(-\s*(\d{1,9})?\s*)?", counts)
    if not found or int(found[1]) > int(found[3] or found[1]):
        raise InputError(place, f"{counts!r} is not a repeat such as 3, 0-1 or 1-")
    if int(found[3] or found[1]) > _MOST_REPEATS:
        raise InputError(place, f"a repeat counts to {_MOST_REPEATS:,} at most; '1-' has no end")
    most = int(found[3] or found[1]) if found[3] or not found[2] else None
    chance = 0.5 if probability is None else parse_weight(probability, place, most=1)
    return Repeat(item, int(found[1]), most, chance)
