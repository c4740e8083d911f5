"""A word's label as one string: O, B-slot and I-slot, M-slot for a marker, C-name for a concept."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.files.stored.stored_values import checked
from semdec.symbols import LabelledWord, Role

OUTSIDE = "O"

_LETTERS = {Role.VALUE: "B", Role.MARKER: "M", Role.CONCEPT: "C"}
_ROLES = {letter: role for role, letter in _LETTERS.items()} | {"I": Role.VALUE, "O": Role.NULL}


def tag_of(symbol: LabelledWord) -> str:
    if symbol.role is Role.NULL:
        return OUTSIDE
    return f"{'I' if symbol.continues else _LETTERS[symbol.role]}-{symbol.name}"


def tagged(words: Sequence[str], tags: Sequence[str]) -> tuple[LabelledWord, ...]:
    return tuple(
        LabelledWord(word, _ROLES[tag[0]], tag[2:], tag[0] == "I")
        for word, tag in zip(words, tags, strict=True)
    )


def restored_tags(stored: object) -> tuple[str, ...]:
    tags = tuple(checked(stored, list[str], "tags"))
    if not tags or not all(tag[:1] in _ROLES for tag in tags):
        raise ValueError("a tag is not one of O, B-, I-, M- and C-")
    return tags


def may_follow(tags: Sequence[str]) -> NDArray[np.bool_]:
    """By previous tag, with the start as a last row: only a value that has begun can continue."""
    return np.array(
        [
            [tag[0] != "I" or previous in (tag, f"B{tag[1:]}") for tag in tags]
            for previous in (*tags, OUTSIDE)
        ]
    )
