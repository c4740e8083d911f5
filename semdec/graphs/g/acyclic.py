"""A minimal acyclic acceptor, built from its end towards its start."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

from semdec.graphs.network import NetworkTooLargeError

Label = TypeVar("Label", bound=Hashable)

DEAD, FINAL = 0, 1
_MOST_STATES = 1_000_000
MOST_STEPS = 10_000_000


class Steps:
    """A count of work, so that what is refused does not depend on the machine's speed."""

    def __init__(self) -> None:
        self._taken = 0

    def take(self, count: int) -> None:
        self._taken += count
        if self._taken > MOST_STEPS:
            raise NetworkTooLargeError(f"the network takes more than {MOST_STEPS:,} steps to make")


class Acyclic(Generic[Label]):
    """An acceptor kept minimal as it grows: no two states accept the same suffixes."""

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        self.arcs: list[dict[Label, int]] = [{}, {}]
        self.is_final = [False, True]
        self._states: dict[tuple[bool, frozenset[tuple[Label, int]]], int] = {
            (False, frozenset()): DEAD,
            (True, frozenset()): FINAL,
        }
        self._unions: dict[frozenset[int], int] = {}

    def chain(self, labels: Iterable[Label], state: int) -> int:
        """Returns the state from which these labels lead to `state`."""
        for label in reversed([*labels]) if state != DEAD else ():
            self._steps.take(1)
            state = self._state({label: state}, False)
        return state

    def union(self, states: Iterable[int]) -> int:
        if len(members := frozenset(states) - {DEAD}) < 2:
            return next(iter(members), DEAD)
        if members not in self._unions:
            targets: dict[Label, list[int]] = {}
            for state in sorted(members):
                self._steps.take(len(self.arcs[state]))
                for label, target in self.arcs[state].items():
                    targets.setdefault(label, []).append(target)
            arcs = {label: self.union(group) for label, group in targets.items()}
            self._unions[members] = self._state(arcs, any(self.is_final[n] for n in members))
        return self._unions[members]

    def _state(self, arcs: dict[Label, int], is_final: bool) -> int:
        state = self._states.setdefault((is_final, frozenset(arcs.items())), len(self.arcs))
        if state > _MOST_STATES:
            raise NetworkTooLargeError(f"the network grows past {_MOST_STATES:,} states")
        if state == len(self.arcs):
            self.arcs.append(arcs)
            self.is_final.append(is_final)
        return state
