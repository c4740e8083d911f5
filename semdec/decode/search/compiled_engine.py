"""The default engine: the same token passing, as numba kernels.

A token stays in its place while it goes round its self-loop. Its other arcs make moves, which then
contest the places of their targets. Indices are unsigned where they can be, which spares numba
its test for negative ones.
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
        ("is_source", "?"),
    ],
    align=True,
)
_ONE = np.uint32(1)


class _Room(NamedTuple):
    """The part of a list that is never touched costs nothing."""

    tokens: Records
    place: NDArray[np.uint32]
    """Of each state's token. An entry is checked against the token, so none is ever cleared."""
    moves: Records
    """Tokens that have crossed an arc, with their back-pointers and scores from before it."""
    sources: NDArray[np.uint32]
    """The places of the tokens whose epsilon arcs are yet to be followed."""
    costs: NDArray[np.float64]


class _Pruning(NamedTuple):
    acoustic_scale: np.float64
    beam: float
    min_active: int
    max_active: int


class CompiledSearch(Search):
    def _start(self) -> None:
        size = self.arcs.graph.state_count + 1
        self._room = _Room(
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
        arcs, count, tokens = self.arcs, len(self.tokens.state), self._room.tokens
        for name, values in zip(Tokens._fields, self.tokens, strict=True):
            tokens[name][:count] = values
        most = int(min(arcs.options.max_active, len(tokens)))
        scale = np.float64(arcs.acoustic_scale)
        pruning = _Pruning(scale, float(arcs.options.beam), arcs.min_active, most)
        visits = self.tokens.visits() if traces else np.empty(0, VISIT)
        first = np.full((len(scores) + 2) * traces, len(visits))
        count, self.back_pointers, self.back_pointer_count, visits = _pass_tokens(
            arcs.layout, self._room, count, self.back_pointers, self.back_pointer_count,
            scores, self.frame, is_start, pruning, visits, first[1:],
        )  # fmt: skip
        self.tokens = Tokens(*(tokens[name][:count].copy() for name in Tokens._fields))
        return Trace(visits[: first[-1]], np.append(0, first[1:])) if traces else None


@kernel
def _pass_tokens(
    graph: Layout,
    room: _Room,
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
        room.place[room.tokens[i]["state"]] = i
    for row in range(1 if is_start else len(scores)):
        frame, cutoff = first_frame + row, LARGEST_COST
        if not is_start:
            prefetch(scores[min(row + 1, len(scores) - 1)])
            moves, cutoff = _cross_emitting(graph, room, count, scores[row], pruning)
            if back_pointer_count + moves > len(back_pointers):
                back_pointers = with_room(back_pointers, back_pointer_count + moves)
            count, back_pointer_count, _ = _contest(
                graph,
                room,
                count,
                moves,
                cutoff,
                back_pointers,
                back_pointer_count,
                frame,
                scores[row],
            )
        count, sources = _prune(graph, room, count, cutoff)
        if 0 < pruning.min_active < count:
            edge = min(_nth_lowest_cost(room, count, 0) + pruning.beam, LARGEST_COST)
            cutoff = max(edge, _nth_lowest_cost(room, count, pruning.min_active - 1))
            count, sources = _prune(graph, room, count, cutoff)
        if count > pruning.max_active:
            cutoff = _nth_lowest_cost(room, count, pruning.max_active - 1)
            count, sources = _prune(graph, room, count, cutoff)
        while sources:
            moves = _cross_epsilons(graph, room, sources, cutoff)
            if back_pointer_count + moves > len(back_pointers):
                back_pointers = with_room(back_pointers, back_pointer_count + moves)
            count, back_pointer_count, sources = _contest(
                graph, room, count, moves, cutoff, back_pointers, back_pointer_count, frame, None
            )
        if len(layer_ends):
            layer_ends[row + 1] = layer_ends[row] + count
            visits = with_room(visits, layer_ends[row + 1])
            for i in range(count):
                visit, token = visits[layer_ends[row] + i], room.tokens[i]
                visit["state"], visit["cost"] = token["state"], token["cost"]
    return count, back_pointers, back_pointer_count, visits


@lean_kernel
def _cross_emitting(
    graph: Layout, room: _Room, count: int, scores: Scores, pruning: _Pruning
) -> tuple[int, float]:
    """Returns how many moves there are, and the best cost plus the beam."""
    # To keep a least number, nothing may be dropped on the way.
    beam, scale = np.inf if pruning.min_active else pruning.beam, pruning.acoustic_scale
    moves, cutoff = 0, LARGEST_COST
    for i in range(count):
        token = room.tokens[i]
        state, before, score = graph.states[token["state"]], token["cost"], token["score"]
        number, stop = state["first_onward"], state["first_epsilon"]
        heard = scores[state["loop_ilabel"]]
        token["cost"] = cost = before + state["loop_weight"] - scale * heard
        token["score"], token["arc"] = score + heard, number - _ONE
        cutoff = cost + beam if cost + beam < cutoff else cutoff
        while number < stop:
            arc = graph.arcs[number]
            cost = before + arc["weight"] - scale * scores[arc["ilabel"]]
            if cost <= cutoff:
                move = room.moves[np.uint64(moves)]
                move["cost"], move["score"] = cost, score
                move["back_pointer"], move["arc"] = token["back_pointer"], number
                moves += 1
                cutoff = min(cutoff, cost + beam)
            number = np.uint32(number + _ONE)
    return moves, cutoff


@lean_kernel
def _cross_epsilons(graph: Layout, room: _Room, sources: int, cutoff: float) -> int:
    moves = 0
    for i in range(sources):
        token = room.tokens[room.sources[i]]
        state, token["is_source"] = graph.states[token["state"]], False
        for number in range(state["first_epsilon"], state["stop"]):
            cost = token["cost"] + graph.arcs[number]["weight"]
            if cost <= cutoff:
                move = room.moves[np.uint64(moves)]
                move["cost"], move["score"] = cost, token["score"]
                move["back_pointer"], move["arc"] = token["back_pointer"], number
                moves += 1
    return moves


@lean_kernel
def _contest(
    graph: Layout,
    room: _Room,
    count: int,
    moves: int,
    cutoff: float,
    back_pointers: Records,
    back_pointer_count: int,
    frame: int,
    scores: Scores | None,
) -> tuple[int, int, int]:
    """A move takes its target's place, unless a better token is there.

    Returns how many tokens and back_pointers there now are; and after epsilon arcs, which read no
    `scores`, how many sources.
    """
    sources = 0
    for i in range(moves):
        move = room.moves[i]
        cost, arc = move["cost"], graph.arcs[move["arc"]]
        place = room.place[arc["target"]]
        token = room.tokens[place]
        if place < count and token["state"] == arc["target"]:
            if cost > token["cost"] or (cost == token["cost"] and move["arc"] >= token["arc"]):
                continue
        elif cost <= cutoff:
            room.place[arc["target"]] = place = np.uint32(count)
            token = room.tokens[place]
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
                room.sources[np.uint64(sources)], token["is_source"] = place, True
                sources += 1
    return count, back_pointer_count, sources


@lean_kernel
def _prune(graph: Layout, room: _Room, count: int, cutoff: float) -> tuple[int, int]:
    """The last token fills each gap. Returns how many tokens are left, and how many sources."""
    i = sources = 0
    while i < count:
        token = room.tokens[np.uint64(i)]
        if token["cost"] <= cutoff:
            state = graph.states[token["state"]]
            room.sources[np.uint64(sources)], token["is_source"] = i, False
            sources += state["first_epsilon"] < state["stop"]
            i += 1
        else:
            count -= 1
            room.tokens[np.uint64(i)] = room.tokens[np.uint64(count)]
            room.place[token["state"]] = i
    return count, sources


@lean_kernel
def _nth_lowest_cost(room: _Room, count: int, n: int) -> float:
    """Quickselect. `np.partition` takes seconds to compile."""
    costs, low, high = room.costs, 0, count
    for i in range(count):
        costs[i] = room.tokens[i]["cost"]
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
