"""Counting the edits between two sequences, as NIST's sclite does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from operator import add, itemgetter

_SUBSTITUTION_COST, _GAP_COST = 4, 3


@dataclass(frozen=True)
class Edits:
    correct: int = 0
    substituted: int = 0
    deleted: int = 0
    inserted: int = 0

    def __add__(self, other: Edits) -> Edits:
        return Edits(*map(add, astuple(self), astuple(other)))

    @property
    def reference_length(self) -> int:
        return self.correct + self.substituted + self.deleted

    @property
    def errors(self) -> int:
        return self.substituted + self.deleted + self.inserted


def align(reference: Sequence[object], hypothesis: Sequence[object]) -> Edits:
    # A cell holds its cost, and its matches and substitutions. The gaps follow from those.
    above = [(_GAP_COST * j, 0, 0) for j in range(len(hypothesis) + 1)]
    for expected in reference:
        row = [(above[0][0] + _GAP_COST, 0, 0)]
        for j, found in enumerate(hypothesis):
            cost, correct, substituted = above[j]
            paired = (
                (cost, correct + 1, substituted)
                if expected == found
                else (cost + _SUBSTITUTION_COST, correct, substituted + 1)
            )
            inserted = (row[j][0] + _GAP_COST, *row[j][1:])
            deleted = (above[j + 1][0] + _GAP_COST, *above[j + 1][1:])
            row.append(min(paired, inserted, deleted, key=itemgetter(0)))
        above = row
    _, correct, substituted = above[-1]
    pairs = correct + substituted
    return Edits(correct, substituted, len(reference) - pairs, len(hypothesis) - pairs)
