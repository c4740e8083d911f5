"""OpenFst machines to and from arrays, through the const format: no Python loop over arcs."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import pynini
import pywrapfst
from numpy.typing import ArrayLike, NDArray

from semdec.graphs.formats.fst_file import ARC, MAGIC, STATE, FstArrays

# Magic, FST type, arc type, version, flags, properties, start, states, arcs.
_HEADER = struct.Struct("<i i5s i8s i i Q q q q")
_HEADER_START = (MAGIC, 5, b"const", 8, b"standard", 2, 0, 1)

ArcRow = tuple[int, int, int, int, float]
"""Source, target, input label, output label and cost."""


def fst_from_rows(final_cost: ArrayLike, rows: Sequence[ArcRow] | NDArray[Any]) -> pynini.Fst:
    """Returns the FST with these final costs and arcs. State 0 is the start."""
    table = np.asarray(rows, np.float64).reshape(-1, 5)
    table = table[np.argsort(table[:, 0], kind="stable")]
    source = table[:, 0].astype(np.intp)
    arcs = np.empty(len(table), ARC)
    arcs["target"], arcs["ilabel"], arcs["olabel"], arcs["cost"] = table[:, 1:].T
    states = np.zeros(np.size(final_cost), STATE)
    states["final"] = final_cost
    states["arcs"] = np.bincount(source, minlength=len(states))
    states["first"] = np.cumsum(states["arcs"]) - states["arcs"]
    states["iepsilons"] = np.bincount(source[arcs["ilabel"] == 0], minlength=len(states))
    states["oepsilons"] = np.bincount(source[arcs["olabel"] == 0], minlength=len(states))
    header = _HEADER.pack(*_HEADER_START, 0, len(states), len(arcs))
    const = pywrapfst.Fst.read_from_string(header + states.tobytes() + arcs.tobytes())
    return pynini.Fst.from_pywrapfst(const)


def fst_to_arrays(fst: pynini.Fst) -> FstArrays:
    data = pywrapfst.convert(fst, "const").write_to_string()
    *_, start, state_count, arc_count = _HEADER.unpack_from(data)
    states = np.frombuffer(data, STATE, state_count, _HEADER.size)
    arcs = np.frombuffer(data, ARC, arc_count, _HEADER.size + states.nbytes)
    source = np.repeat(np.arange(state_count), states["arcs"])
    return FstArrays(start, states["final"], source, arcs)
