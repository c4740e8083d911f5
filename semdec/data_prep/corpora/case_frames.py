"""The one-stage paper's notation: ``fares-<airfare> to-(m:to-city) Dallas-(v:to-city)``."""

from __future__ import annotations

import re
from itertools import groupby
from pathlib import Path

from semdec.data_prep.corpus import Corpus, Segment, Sentence
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines
from semdec.symbols import Role

LABELLED_WORD = re.compile(
    r"""(?P<word>\S+)-
        (?: \(null\) | <(?P<concept>[^<>\s]+)> | \( (?P<role>[mv]) : (?P<case>[^()\s]+) \) )
        [.,?!]?""",
    re.VERBOSE | re.IGNORECASE,
)


def read_case_frames(text: str, file: Path) -> Corpus:
    lines = numbered_lines(text, file)
    return Corpus(tuple(_sentence(line, place) for place, line in lines if line[0] != "#"))


def _sentence(line: str, place: Place) -> Sentence:
    words = [_labelled_word(token, place) for token in line.split()]
    segments = tuple(
        Segment(" ".join(word.text for word in run), role, name)
        for (role, name), run in groupby(words, key=lambda word: (word.role, word.name))
    )
    concepts = (segment.name for segment in segments if segment.role is Role.CONCEPT)
    return Sentence(segments, next(concepts, None), place)


def _labelled_word(token: str, place: Place) -> Segment:
    match = LABELLED_WORD.fullmatch(token)
    if not match:
        cause = f"{token!r} needs a label: -(null), -<concept>, -(m:case) or -(v:case)"
        raise InputError(place, cause)
    if match["concept"]:
        return Segment(match["word"], Role.CONCEPT, match["concept"])
    if match["role"]:
        role = Role.MARKER if match["role"].lower() == "m" else Role.VALUE
        return Segment(match["word"], role, match["case"])
    return Segment(match["word"])
