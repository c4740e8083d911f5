"""A graph as the flat arrays that both engines search."""

from __future__ import annotations

from dataclasses import dataclass, fields
from enum import IntEnum
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

EPSILON = -1
"""In place of an ilabel or an olabel: the arc reads no frame, or writes nothing."""


class Boundary(IntEnum):
    """What starts with the frame that an arc reads."""

    NONE = 0
    WORD = 1
    FILLER = 2
    GARBAGE = 3
    ASIDE = 4
    """A known phrase beside a command, which is written as garbage."""


@dataclass(frozen=True, eq=False)
class SearchGraph:
    """Arcs sorted by source state. A state has its self-loops, other emitting arcs, and epsilons.

    State 0 is the start. Boundaries belong to an arc's input side, so that they keep their
    frames when determinising and minimising move the olabels along a path.
    """

    first_arc: NDArray[np.uint32]
    """Where each state's arcs start, and at the end how many arcs there are."""
    first_epsilon: NDArray[np.uint32]
    final_cost: NDArray[np.float32]
    target: NDArray[np.uint32]
    ilabel: NDArray[np.int32]
    """The column of a frame's scores that the arc reads: a pdf in HCLG, and a word in G."""
    cost: NDArray[np.float32]
    olabel: NDArray[np.int32]
    boundary: NDArray[np.uint8]

    @property
    def state_count(self) -> int:
        return len(self.final_cost)

    @property
    def arc_count(self) -> int:
        return len(self.target)

    @property
    def source(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(self.state_count), np.diff(self.first_arc))

    def of_arcs(self, of_symbols: NDArray[np.float64]) -> NDArray[np.float32]:
        """For each arc, the number given for its olabel, or 0 if it has none."""
        return np.append(of_symbols, 0).astype(np.float32)[self.olabel]

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arcs(
        cls, final_cost: ArrayLike, source: ArrayLike, **arc_fields: ArrayLike
    ) -> SearchGraph:
        """Sort arcs given in any order; `arc_fields` are this class's per-arc arrays."""
        finals = np.asarray(final_cost, np.float32)
        keys = 2 * np.asarray(source, np.int64) + (np.asarray(arc_fields["ilabel"]) == EPSILON)
        order = np.argsort(2 * keys + np.not_equal(source, arc_fields["target"]), kind="stable")
        starts = np.searchsorted(keys[order], np.arange(2 * len(finals) + 1)).astype(np.uint32)
        arcs = {name: np.asarray(arc_fields[name], _TYPES[name])[order] for name in _ARC_FIELDS}
        return cls(starts[0::2].copy(), starts[1::2].copy(), finals, **arcs)

    def fault(self, column_count: int, symbol_count: int) -> str | None:
        """Returns why a search would be unsafe, or None: the kernels check no bounds."""
        if self.target.ndim != 1 or self.final_cost.ndim != 1:
            return "the arcs or states are not in a row"
        for name, array in self.arrays().items():
            length = self.arc_count if name in _ARC_FIELDS else self.state_count
            if array.dtype != _TYPES[name] or array.shape != (length + (name == "first_arc"),):
                return f"{name} has the wrong type or size"
        if self.state_count == 0 or self.first_arc[0] != 0 or self.first_arc[-1] != self.arc_count:
            return "the states do not cover the arcs"
        if (self.first_arc[:-1] > self.first_epsilon).any() or (
            self.first_epsilon > self.first_arc[1:]
        ).any():
            return "the arcs are out of order"
        limits = {
            "target": self.state_count,
            "ilabel": column_count,
            "olabel": symbol_count,
            "boundary": len(Boundary),
        }
        for name, limit in limits.items():
            if ((getattr(self, name) < EPSILON) | (getattr(self, name) >= limit)).any():
                return f"an arc's {name} is out of range"
        if not (np.isfinite(self.cost).all() and (self.final_cost > -np.inf).all()):
            return "a cost is not a number"
        is_epsilon = np.arange(self.arc_count) >= self.first_epsilon[self.source]
        if not np.array_equal(is_epsilon, self.ilabel == EPSILON):
            return "emitting and epsilon arcs are mixed"
        if has_cycle(self.source[is_epsilon], self.target[is_epsilon], self.state_count):
            return "epsilon arcs form a cycle"
        return None


_TYPES: dict[str, Any] = {
    "first_arc": np.uint32,
    "first_epsilon": np.uint32,
    "final_cost": np.float32,
    "target": np.uint32,
    "ilabel": np.int32,
    "cost": np.float32,
    "olabel": np.int32,
    "boundary": np.uint8,
}
_ARC_FIELDS = ("target", "ilabel", "cost", "olabel", "boundary")
_MOST_PEELINGS = 100


def has_cycle(source: NDArray[Any], target: NDArray[Any], state_count: int) -> bool:
    """Returns whether arcs form a cycle, by peeling off those that no other arc leads to."""
    for _ in range(_MOST_PEELINGS):
        if not len(source):
            return False
        is_entered = np.zeros(state_count, bool)
        is_entered[target] = True
        remaining = is_entered[source]
        if remaining.all():
            return True
        source, target = source[remaining], target[remaining]
    # Peeling a long chain would take quadratic time.
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for before, after in zip(source.tolist(), target.tolist(), strict=True):
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False
