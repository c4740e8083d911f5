"""The default engine: the same token passing, as numba kernels.

Live tokens are packed in one array, and a token's *place* is its index there. A self-loop updates
the token in place. Every other arc adds a *move* to a list, and the moves are then recombined with
the tokens at their target states. Indices are unsigned where they can be, which spares numba its
test for negative ones.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.layout import NO_LABEL, Layout
from semdec.decode.search.viterbi import LARGEST_COST, VISIT, Scores, Search, Tokens, Trace
from semdec.jit.kernels import kernel, lean_kernel, with_room
from semdec.jit.vectors import prefetch

Records = NDArray[Any]

_TOKEN = np.dtype(
    [
        *(("cost", "f8"), ("score", "f8"), ("state", "u4"), ("back_pointer", "i4")),
        ("arc", "u4"),  # the one it came by, which settles ties
        ("is_source", "?"),  # whether it is already queued in `_Buffers.sources`
    ],
    align=True,
)
_ONE = np.uint32(1)


class _Buffers(NamedTuple):
    """Allocated once, for the worst case. Pages that are never written take no memory."""

    tokens: Records
    place: NDArray[np.uint32]
    """By state. Never cleared: an entry is valid only if that token is live and in that state."""
    moves: Records
    """Tokens that have crossed an arc, with their back-pointers and scores from before it."""
    sources: NDArray[np.uint32]
    """The places of the tokens whose epsilon arcs are yet to be followed."""
    costs: NDArray[np.float64]
    """Scratch space for `_nth_lowest_cost`."""


class _Pruning(NamedTuple):
    acoustic_scale: np.float64
    beam: float
    min_active: int
    max_active: int


class CompiledSearch(Search):
    def _start(self) -> None:
        size = self.arcs.graph.state_count + 1
        self._buffers = _Buffers(
            np.empty(size, _TOKEN),
            np.zeros(size, np.uint32),
            np.empty(self.arcs.graph.arc_count + 1, _TOKEN),
            np.empty(size, np.uint32),
            np.empty(size),
        )
        self._run(np.empty((0, 0), np.float32), is_start=True)

    def _advance(self, scores: Scores, traces: bool) -> Trace | None:
        return self._run(scores, traces=traces)

    def _run(self, scores: Scores, is_start: bool = False, traces: bool = False) -> Trace | None:
        arcs, count, tokens = self.arcs, len(self.tokens.state), self._buffers.tokens
        for name, values in zip(Tokens._fields, self.tokens, strict=True):
            tokens[name][:count] = values
        most = int(min(arcs.options.max_active, len(tokens)))
        scale = np.float64(arcs.acoustic_scale)
        pruning = _Pruning(scale, float(arcs.options.beam), arcs.min_active, most)
        visits = self.tokens.visits() if traces else np.empty(0, VISIT)
        first = np.full((len(scores) + 2) * traces, len(visits))
        count, self.back_pointers, self.back_pointer_count, visits = _pass_tokens(
            arcs.layout, self._buffers, count, self.back_pointers, self.back_pointer_count,
            scores, self.frame, is_start, pruning, visits, first[1:],
        )  # fmt: skip
        self.tokens = Tokens(*(tokens[name][:count].copy() for name in Tokens._fields))
        return Trace(visits[: first[-1]], np.append(0, first[1:])) if traces else None


@kernel
def _pass_tokens(
    graph: Layout,
    buffers: _Buffers,
    count: int,
    back_pointers: Records,
    back_pointer_count: int,
    scores: Scores,
    first_frame: int,
    is_start: bool,
    pruning: _Pruning,
    visits: Records,
    layer_ends: NDArray[np.int64],
) -> tuple[int, Records, int, Records]:
    """If there are `layer_ends` to fill in, each frame adds its tokens to `visits`."""
    for i in range(count):
        buffers.place[buffers.tokens[i]["state"]] = i
    for row in range(1 if is_start else len(scores)):
        frame, cutoff = first_frame + row, LARGEST_COST
        if not is_start:
            prefetch(scores[min(row + 1, len(scores) - 1)])
            moves, cutoff = _cross_emitting(graph, buffers, count, scores[row], pruning)
            if back_pointer_count + moves > len(back_pointers):
                back_pointers = with_room(back_pointers, back_pointer_count + moves)
            count, back_pointer_count, _ = _recombine(
                graph, buffers, count, moves, cutoff,
                back_pointers, back_pointer_count, frame, scores[row],
            )  # fmt: skip
        count, sources = _prune(graph, buffers, count, cutoff)
        if 0 < pruning.min_active < count:
            edge = min(_nth_lowest_cost(buffers, count, 0) + pruning.beam, LARGEST_COST)
            cutoff = max(edge, _nth_lowest_cost(buffers, count, pruning.min_active - 1))
            count, sources = _prune(graph, buffers, count, cutoff)
        if count > pruning.max_active:
            cutoff = _nth_lowest_cost(buffers, count, pruning.max_active - 1)
            count, sources = _prune(graph, buffers, count, cutoff)
        while sources:
            moves = _cross_epsilons(graph, buffers, sources, cutoff)
            if back_pointer_count + moves > len(back_pointers):
                back_pointers = with_room(back_pointers, back_pointer_count + moves)
            count, back_pointer_count, sources = _recombine(
                graph, buffers, count, moves, cutoff,
                back_pointers, back_pointer_count, frame, None,
            )  # fmt: skip
        if len(layer_ends):
            layer_ends[row + 1] = layer_ends[row] + count
            visits = with_room(visits, layer_ends[row + 1])
            for i in range(count):
                visit, token = visits[layer_ends[row] + i], buffers.tokens[i]
                visit["state"], visit["cost"] = token["state"], token["cost"]
    return count, back_pointers, back_pointer_count, visits


@lean_kernel
def _cross_emitting(
    graph: Layout, buffers: _Buffers, count: int, scores: Scores, pruning: _Pruning
) -> tuple[int, float]:
    """Returns how many moves there are, and the best cost plus the beam."""
    # min_active may need tokens from outside the beam, so with it nothing is pruned here.
    beam, scale = np.inf if pruning.min_active else pruning.beam, pruning.acoustic_scale
    moves, cutoff = 0, LARGEST_COST
    for i in range(count):
        token = buffers.tokens[i]
        state, before, score = graph.states[token["state"]], token["cost"], token["score"]
        number, stop = state["first_onward"], state["first_epsilon"]
        loop_score = scores[state["loop_ilabel"]]
        token["cost"] = cost = before + state["loop_weight"] - scale * loop_score
        token["score"], token["arc"] = score + loop_score, number - _ONE
        cutoff = cost + beam if cost + beam < cutoff else cutoff
        while number < stop:
            arc = graph.arcs[number]
            cost = before + arc["weight"] - scale * scores[arc["ilabel"]]
            if cost <= cutoff:
                move = buffers.moves[np.uint64(moves)]
                move["cost"], move["score"] = cost, score
                move["back_pointer"], move["arc"] = token["back_pointer"], number
                moves += 1
                cutoff = min(cutoff, cost + beam)
            number = np.uint32(number + _ONE)
    return moves, cutoff


@lean_kernel
def _cross_epsilons(graph: Layout, buffers: _Buffers, sources: int, cutoff: float) -> int:
    moves = 0
    for i in range(sources):
        token = buffers.tokens[buffers.sources[i]]
        state, token["is_source"] = graph.states[token["state"]], False
        for number in range(state["first_epsilon"], state["stop"]):
            cost = token["cost"] + graph.arcs[number]["weight"]
            if cost <= cutoff:
                move = buffers.moves[np.uint64(moves)]
                move["cost"], move["score"] = cost, token["score"]
                move["back_pointer"], move["arc"] = token["back_pointer"], number
                moves += 1
    return moves


@lean_kernel
def _recombine(
    graph: Layout,
    buffers: _Buffers,
    count: int,
    moves: int,
    cutoff: float,
    back_pointers: Records,
    back_pointer_count: int,
    frame: int,
    scores: Scores | None,
) -> tuple[int, int, int]:
    """Each move becomes the token of its target state, unless a better token is there.

    `scores` is None for moves along epsilon arcs. Returns the new counts of tokens, of
    back-pointers and, after epsilon arcs, of sources.
    """
    sources = 0
    for i in range(moves):
        move = buffers.moves[i]
        cost, arc = move["cost"], graph.arcs[move["arc"]]
        place = buffers.place[arc["target"]]
        token = buffers.tokens[place]
        if place < count and token["state"] == arc["target"]:
            if cost > token["cost"] or (cost == token["cost"] and move["arc"] >= token["arc"]):
                continue
        elif cost <= cutoff:
            buffers.place[arc["target"]] = place = np.uint32(count)
            token = buffers.tokens[place]
            token["state"], token["is_source"] = arc["target"], False
            count += 1
        else:
            continue
        token["cost"], token["arc"], token["back_pointer"] = cost, move["arc"], move["back_pointer"]
        if arc["label"] != NO_LABEL:
            back_pointer = back_pointers[np.uint64(back_pointer_count)]
            back_pointer["previous"], back_pointer["arc"] = move["back_pointer"], move["arc"]
            back_pointer["frame"], back_pointer["score"] = frame, move["score"]
            token["back_pointer"] = back_pointer_count
            back_pointer_count += 1
        if scores is not None:
            token["score"] = move["score"] + scores[arc["ilabel"]]
        else:
            token["score"], state = move["score"], graph.states[arc["target"]]
            if state["first_epsilon"] < state["stop"] and not token["is_source"]:
                buffers.sources[np.uint64(sources)], token["is_source"] = place, True
                sources += 1
    return count, back_pointer_count, sources


@lean_kernel
def _prune(graph: Layout, buffers: _Buffers, count: int, cutoff: float) -> tuple[int, int]:
    """Drop the tokens above `cutoff`. Returns the new counts of tokens and of sources."""
    i = sources = 0
    while i < count:
        token = buffers.tokens[np.uint64(i)]
        if token["cost"] <= cutoff:
            state = graph.states[token["state"]]
            buffers.sources[np.uint64(sources)], token["is_source"] = i, False
            sources += state["first_epsilon"] < state["stop"]
            i += 1
        else:
            count -= 1
            buffers.tokens[np.uint64(i)] = buffers.tokens[np.uint64(count)]
            buffers.place[token["state"]] = i
    return count, sources


@lean_kernel
def _nth_lowest_cost(buffers: _Buffers, count: int, n: int) -> float:
    """Quickselect. `np.partition` takes seconds to compile."""
    costs, low, high = buffers.costs, 0, count
    for i in range(count):
        costs[i] = buffers.tokens[i]["cost"]
    while True:
        pivot = costs[(low + high) // 2]
        lower = _gather_below(costs, low, high, pivot)
        if n < lower:
            high = lower
            continue
        low = _gather_below(costs, lower, high, np.nextafter(pivot, np.inf))
        if n < low:
            return float(pivot)


@lean_kernel
def _gather_below(costs: NDArray[np.float64], low: int, high: int, limit: float) -> int:
    """Swaps the costs under `limit` to the front of a range, and returns where they end."""
    for i in range(low, high):
        cost = costs[np.uint64(i)]
        costs[np.uint64(i)], costs[np.uint64(low)] = costs[np.uint64(low)], cost
        low += cost < limit
    return low
