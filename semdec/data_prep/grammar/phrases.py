"""A plain list of phrases. Each is a command, named for its words."""

from __future__ import annotations

import re
from pathlib import Path

from semdec.errors import InputError, Place
from semdec.expressions.tree import Grammar, Words
from semdec.files.text.text_files import numbered_lines

_MARKUP = re.compile(r"[\[\]{}<>=|\t\\_;]|:(?:\s|$)")
_BULLET = re.compile(r"^[-*•]\s+")
_LONGEST = 200


def is_phrase_list(text: str, file: Path) -> bool:
    lines = [line for _, line in numbered_lines(text, file) if not line.startswith("#")]
    is_plain = not any(map(_MARKUP.search, lines))
    return file.suffix.lower() in ("", ".txt", ".list", ".lst") and bool(lines) and is_plain


def read_phrases(text: str, file: Path) -> Grammar:
    for place, line in numbered_lines(text, file):
        if len(line) > _LONGEST and line[0] != "#":
            cause = f"a phrase may have {_LONGEST} characters at most, and this has {len(line):,}"
            raise InputError(place, cause)
    lines = (_BULLET.sub("", line) for _, line in numbered_lines(text, file) if line[0] != "#")
    named = {re.sub(r"[\s.,!?]+", "_", line.lower()).strip("_"): line for line in lines}
    return Grammar(Place(file), {name: Words(line) for name, line in named.items() if name})
