"""Another decoder's output: the words of each utterance."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from semdec.data_prep.mlf import is_mlf, read_mlf

# PocketSphinx adds the path's score after the id.
TRN_LINE = re.compile(r"(?P<words>(?:.*\s)?)\((?P<id>[^()\s]+)(?: -?\d+)?\)")


def read_hypotheses(text: str, file: Path, is_keyed: bool) -> Iterator[tuple[str, str]]:
    """Yields ids and words, from an MLF, ``id words``, ``words (id)``, or lines of words."""
    if is_mlf(text):
        yield from ((id, " ".join(words)) for _, id, words in read_mlf(text, file))
        return
    for number, line in enumerate(text.rstrip().split("\n") if text.strip() else [], start=1):
        if is_keyed:
            if fields := line.split():
                yield fields[0], " ".join(fields[1:])
        elif trn := TRN_LINE.fullmatch(line.strip()):
            yield trn["id"], trn["words"]
        else:
            yield str(number), line
