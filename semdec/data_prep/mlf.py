"""HTK's master label files, as the words of each utterance."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from semdec.data_prep.htk_text import is_sentence_mark, split_strings
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines

_HEADER = "#!MLF!#"
_PATTERN = re.compile(r'"([^"]*)"|(\S+)')
_NEXT_PATTERN = re.compile(r'".*\.(?:lab|rec)"', re.IGNORECASE)
_SCORE = re.compile(r"[-+]?\d*\.\d+(?:e[-+]?\d+)?|-\d+", re.IGNORECASE)
_ALTERNATIVE = "///"
_PAUSES = ("sil", "sp", "<sil>")


def is_mlf(text: str) -> bool:
    return text.lstrip()[: len(_HEADER)].upper() == _HEADER


def read_mlf(text: str, file: Path) -> Iterator[tuple[Place, str, list[str]]]:
    """Each entry's place, id and words. Of alternatives, only the first counts."""
    lines = ((place, line) for place, line in numbered_lines(text, file) if line.upper() != _HEADER)
    for start, heading in lines:
        if not (pattern := _PATTERN.fullmatch(heading)):
            if re.search(r"\s[-=]>\s", heading):
                raise InputError(start, "labels in other folders (-> and =>) are not supported")
            raise InputError(start, 'expected a file name such as "*/one.lab"')
        labels = []
        for place, line in lines:
            if line == ".":
                break
            if _NEXT_PATTERN.fullmatch(line):
                raise InputError(place, "expected a line with only a full stop before this")
            labels.append(line)
        else:
            raise InputError(start, "this entry is not ended by a line with only a full stop")
        # Windows paths part at either kind of slash.
        id = PureWindowsPath(pattern[1] or pattern[2] or "").stem.lstrip("*")
        yield start, id, _words(labels)


def _words(labels: list[str]) -> list[str]:
    if _ALTERNATIVE in labels:
        labels = labels[: labels.index(_ALTERNATIVE)]
    rows = [_names(line) for line in labels]
    # An alignment of phones or states names each word last, on the line where it starts.
    levels = max(map(len, rows), default=0)
    words = [names[-1] for names in rows if len(names) == levels]
    return [word for word in words if not (is_sentence_mark(word) or word.lower() in _PAUSES)]


def _names(line: str) -> list[str]:
    """Returns the names in ``[start [end]] name [score] {name [score]}``. They may be numbers."""
    fields = split_strings(line)
    for _ in ("start", "end"):
        if len(fields) > 1 and fields[0].isdecimal() and not _SCORE.fullmatch(fields[1]):
            del fields[0]
    return [fields[0], *(name for name in fields[1:] if not _SCORE.fullmatch(name))]
