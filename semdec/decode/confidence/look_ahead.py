"""Label look-ahead: the olabel that every path from a state must write next, if there is one.

The mark that closes a slot comes only after any pause that follows the value, which is late for a
stream. If that mark is the only olabel that can come next, the value is complete and can be
announced now. If another word of the value can come, it may still grow.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.graphs.search_graph import SearchGraph
from semdec.jit.kernels import kernel
from semdec.symbols import GARBAGE, Action, LabelledWord, Symbol, rejects

# A state's outlook is the olabel of the only mark that can come next, or else one of these.
MAY_GROW, UNDECIDED = -2, -1
# An arc to look through, an arc to ignore, and a state from which nothing has been found yet.
_PASSED_OVER, _NOT_FOLLOWED, _DEAD_END = -3, -4, -5
_LONGEST_RUN_OF_MARKS = 100


class LabelLookAhead:
    def __init__(self, graph: SearchGraph, symbols: Sequence[Symbol]) -> None:
        self._symbols = symbols
        of_symbol = np.array(
            [*map(_outlook_of, symbols, range(len(symbols))), _PASSED_OVER], np.int32
        )
        self.outlook = np.where(graph.final_cost < np.inf, UNDECIDED, _DEAD_END).astype(np.int32)
        self._after_mark = np.zeros(graph.state_count, np.uint32)
        _propagate(
            graph.first_arc, graph.target, of_symbol[graph.olabel], self.outlook, self._after_mark
        )

    def marks_ahead(self, state: int) -> list[Symbol]:
        marks: list[Symbol] = []
        while self.outlook[state] >= 0 and len(marks) < _LONGEST_RUN_OF_MARKS:
            marks.append(self._symbols[self.outlook[state]])
            state = self._after_mark[state]
        return marks


def _outlook_of(symbol: Symbol, number: int) -> int:
    if symbol == GARBAGE:
        return _PASSED_OVER
    if rejects(symbol):
        return _NOT_FOLLOWED
    if isinstance(symbol, LabelledWord):
        return MAY_GROW if symbol.continues else UNDECIDED
    # A slot or an intent is not predicted before any of its words have been heard.
    return UNDECIDED if symbol.action in (Action.OPEN, Action.INTENT) else number


@kernel
def _propagate(
    first_arc: NDArray[np.uint32],
    target: NDArray[np.uint32],
    of_arc: NDArray[np.int32],
    outlook: NDArray[np.int32],
    after_mark: NDArray[np.uint32],
) -> None:
    has_changed = True
    while has_changed:
        has_changed = False
        for state in range(len(outlook) - 1, -1, -1):
            for arc in range(first_arc[state], first_arc[state + 1]):
                current, found, after = outlook[state], of_arc[arc], target[arc]
                if found == _PASSED_OVER:
                    found, after = outlook[after], after_mark[after]
                if found < MAY_GROW or current == MAY_GROW:
                    continue
                if current == _DEAD_END:
                    outlook[state], after_mark[state] = found, after
                elif current != found:
                    outlook[state] = min(found, UNDECIDED)
                has_changed |= outlook[state] != current
