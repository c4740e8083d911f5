"""A graph laid out for kernels, with one record for each state or arc, to save cache misses."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.graphs.search_graph import SearchGraph

_STATE = np.dtype(
    [
        ("loop_ilabel", "u4"),
        ("loop_weight", "f4"),
        ("first_onward", "u4"),
        ("first_epsilon", "u4"),
        ("stop", "u4"),
    ],
    align=True,
)
_ARC = np.dtype([("target", "u4"), ("ilabel", "u4"), ("weight", "f4"), ("label", "i4")], align=True)
NO_LABEL = -1


class Layout(NamedTuple):
    """A state's record holds its self-loop, since nearly half of all moves take one.

    Its other emitting arcs run from `first_onward` to `first_epsilon`, and its epsilon arcs from
    there to `stop`.
    """

    states: NDArray[Any]
    arcs: NDArray[Any]

    @classmethod
    def of(
        cls, graph: SearchGraph, weight: NDArray[Any], impossible: float, label: NDArray[np.int32]
    ) -> Layout:
        """`weight` and `label` are by arc. A state with no self-loop gets one that is `impossible`.

        A label marks an arc that the kernel must record, so a labelled loop stays among the arcs.
        """
        arcs = np.empty(graph.arc_count, _ARC)
        arcs["target"], arcs["ilabel"] = graph.target, graph.ilabel.view(np.uint32)
        arcs["weight"], arcs["label"] = weight, label
        states = np.zeros(graph.state_count, _STATE)
        states["first_onward"], states["stop"] = graph.first_arc[:-1], graph.first_arc[1:]
        states["first_epsilon"], states["loop_weight"] = graph.first_epsilon, impossible
        emitting = np.flatnonzero(graph.first_arc[:-1] < graph.first_epsilon)
        first = graph.first_arc[emitting]
        is_loop = (graph.target[first] == emitting) & (label[first] == NO_LABEL)
        looping, loop = emitting[is_loop], first[is_loop]
        states["first_onward"][looping] += 1
        states["loop_ilabel"][looping] = graph.ilabel[loop]
        states["loop_weight"][looping] = weight[loop]
        return cls(states, arcs)
