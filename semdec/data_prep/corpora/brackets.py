"""Sentences whose values stand in square brackets, as Rasa and SLURP write them."""

from __future__ import annotations

import re
from collections.abc import Callable

from semdec.data_prep.corpus import Segment
from semdec.errors import InputError, Place


def split_at_values(
    text: str, pattern: re.Pattern[str], to_value: Callable[[re.Match[str]], Segment], place: Place
) -> tuple[Segment, ...]:
    """Returns a value for each match of `pattern`, and unlabelled segments for the rest."""
    segments: list[Segment] = []
    position = 0
    for match in pattern.finditer(text):
        segments += _unlabelled(text[position : match.start()], place)
        segments.append(to_value(match))
        position = match.end()
    return (*segments, *_unlabelled(text[position:], place))


def _unlabelled(text: str, place: Place) -> list[Segment]:
    if bracket := re.search(r"\[[^\[\]]*\]\S*|\[[^\[]*|(?<!\S)[^\s\[]*\]", text):
        found = bracket[0].strip()
        if not found.startswith("["):
            raise InputError(place, f"a ']' that nothing opened, in {found!r}")
        if "]" not in found:
            raise InputError(place, f"unclosed '[' at {found!r}")
        raise InputError(place, f"{found!r} needs a complete slot label")
    return [Segment(text.strip())] if text.strip() else []
