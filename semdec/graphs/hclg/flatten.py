"""From HCLG to search arrays: drop the disambiguators, add the self-loops."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.graphs.formats.fst_file import FstArrays
from semdec.graphs.hclg.units import FIRST_DISAMBIGUATOR, StateVisit
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph
from semdec.jit.ranges import concatenated_ranges

_NO_LOOP = 0
_MOST_EXTRA_ARCS = 64


class _Copies(NamedTuple):
    """Copies of states, split as in Kaldi so that all arcs into one need the same self-loop."""

    original: NDArray[np.intp]
    loop: NDArray[np.intp]
    link: NDArray[np.intp]
    """The copy without a self-loop that this one reaches by an epsilon arc, or -1.

    A state with many arcs shares them in this way, where copying them would cost too much.
    """
    target: NDArray[np.intp]
    """For each of the original arcs, the copy that it enters."""


def flatten(hclg: FstArrays, visits: dict[StateVisit, int]) -> tuple[SearchGraph, list[int]]:
    """The search graph, and the pdf that each of its ilabels stands for."""
    label = np.where(hclg.arcs["ilabel"] < FIRST_DISAMBIGUATOR, hclg.arcs["ilabel"], 0)
    pdf = np.array([EPSILON, *(visit.pdf for visit in visits)])
    boundary = np.array([Boundary.NONE, *(visit.boundary for visit in visits)], np.uint8)
    loop_pdf = np.array(
        [EPSILON, *(v.loop_pdf if v.loop_cost < math.inf else v.pdf for v in visits)]
    )
    used = np.unique(label[label > 0])
    pdfs = np.union1d(pdf[used], loop_pdf[used])
    ilabel = np.where(pdf == EPSILON, EPSILON, np.searchsorted(pdfs, pdf)).astype(np.int32)

    loops = {(EPSILON, math.inf): _NO_LOOP}
    loop_of_label = np.full(len(ilabel), _NO_LOOP)
    for visit, n in visits.items():
        if visit.loop_cost < math.inf:
            key = int(np.searchsorted(pdfs, visit.loop_pdf)), visit.loop_cost
            loop_of_label[n] = loops.setdefault(key, len(loops))
    loop_ilabel, loop_cost = np.array(list(loops)).T

    first_arc = np.searchsorted(hclg.source, np.arange(len(hclg.final_cost) + 1))
    copies = _copy_states(hclg, np.diff(first_arc), loop_of_label[label], len(loops))
    looping = np.flatnonzero(copies.loop != _NO_LOOP)
    linked, whole = np.flatnonzero(copies.link >= 0), np.flatnonzero(copies.link < 0)
    original, loop = copies.original[whole], copies.loop[looping]
    arc, owner = concatenated_ranges(first_arc[original], first_arc[original + 1])
    added = len(looping) + len(linked)
    # Each array holds the self-loops, then the links, then the copied arcs.
    graph = SearchGraph.from_arcs(
        np.where(copies.link >= 0, np.inf, hclg.final_cost[copies.original]),
        np.hstack([looping, linked, whole[owner]]),
        target=np.hstack([looping, copies.link[linked], copies.target[arc]]),
        ilabel=np.hstack([loop_ilabel[loop], np.full(len(linked), EPSILON), ilabel[label[arc]]]),
        cost=np.hstack([loop_cost[loop], np.zeros(len(linked)), hclg.arcs["cost"][arc]]),
        olabel=np.pad(hclg.arcs["olabel"][arc], (added, 0)) - 1,
        boundary=np.pad(boundary[label[arc]], (added, 0)),
    )
    return graph, pdfs.tolist()


def _copy_states(
    hclg: FstArrays, arc_counts: NDArray[np.intp], arc_loops: NDArray[np.intp], loop_count: int
) -> _Copies:
    # A copy's key is its state's rank and its loop. The start ranks first.
    states = np.roll(np.arange(len(arc_counts)), -hclg.start)
    first_key = np.argsort(states) * loop_count
    arc_keys = first_key[hclg.arcs["target"]] + arc_loops
    keys = np.unique(np.append(arc_keys, first_key[hclg.start]))
    copy_counts = np.bincount(states[keys // loop_count], minlength=len(states))
    is_shared = (copy_counts - 1) * (arc_counts - 1) > _MOST_EXTRA_ARCS
    keys = np.union1d(keys, first_key[is_shared])
    original, loop = states[keys // loop_count], keys % loop_count
    is_linked = is_shared[original] & (loop != _NO_LOOP)
    link = np.where(is_linked, np.searchsorted(keys, first_key[original]), -1)
    return _Copies(original, loop, link, np.searchsorted(keys, arc_keys))
