"""Another decoder's output: a line of words for each utterance."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

# PocketSphinx adds the path's score after the id.
_TRN_LINE = re.compile(r"(?P<words>(?:.*\s)?)\((?P<id>[^()\s]+)(?: -?\d+)?\)")


def read_hypotheses(text: str, file: Path, is_keyed: bool) -> Iterator[tuple[str, str]]:
    """Each id and its words, from ``id words``, ``words (id)``, or numbered lines of words."""
    for number, line in enumerate(text.rstrip().split("\n") if text.strip() else [], start=1):
        if is_keyed:
            if fields := line.split():
                yield fields[0], " ".join(fields[1:])
        elif trn := _TRN_LINE.fullmatch(line.strip()):
            yield trn["id"], trn["words"]
        else:
            yield str(number), line
