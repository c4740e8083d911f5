"""The default engine: the same token passing, as numba kernels.

Indices are unsigned where they can be, which spares numba its test for negative ones.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search import LARGEST_COST, Scores, Search, Tokens, Trace
from semdec.kernels import kernel

Steps = NDArray[Any]
Visits = NDArray[Any]


class _Graph(NamedTuple):
    first_arc: NDArray[np.uint32]
    first_epsilon: NDArray[np.uint32]
    target: NDArray[np.uint32]
    column: NDArray[np.uint32]
    cost: NDArray[np.float32]
    is_step: NDArray[np.bool_]


class _Arrivals(NamedTuple):
    """The best move into each state so far in this frame. Between frames, costs are infinite."""

    cost: NDArray[np.float64]
    arc: NDArray[np.uint32]
    token: NDArray[np.uint32]
    """The index of the token that moved. Only a move that survives takes its step and score."""
    step: NDArray[np.int32]
    score: NDArray[np.float64]
    reached: NDArray[np.uint32]
    """A list of the states that have a move."""
    improved: NDArray[np.uint32]
    """A list of the states whose move is new in this round of epsilon arcs."""
    is_improved: NDArray[np.bool_]


class CompiledSearch(Search):
    def _start(self) -> None:
        size = self.arcs.graph.state_count + 1
        self._arrivals = _Arrivals(
            np.full(size, np.inf),
            np.empty(size, np.uint32),
            np.empty(size, np.uint32),
            np.empty(size, np.int32),
            np.empty(size),
            np.empty(size, np.uint32),
            np.empty(size, np.uint32),
            np.zeros(size, bool),
        )
        self._buffer = Tokens(
            np.empty(size, np.uint32), np.empty(size), np.empty(size, np.int32), np.empty(size)
        )
        self._run(np.empty((0, 0), np.float32), is_start=True)

    def _advance(self, scores: Scores, traces: bool) -> Trace | None:
        return self._run(scores, traces=traces)

    def _run(self, scores: Scores, is_start: bool = False, traces: bool = False) -> Trace | None:
        options, buffer, count = self.arcs.options, self._buffer, len(self.tokens.state)
        for array, values in zip(buffer, self.tokens, strict=True):
            array[:count] = values  # type: ignore[index]
        pruning = (
            self.arcs.acoustic_scale,
            float(options.beam),
            self.arcs.min_active,
            int(min(options.max_active, len(buffer.state))),
        )
        graph = self.arcs.graph
        arrays = _Graph(
            graph.first_arc,
            graph.first_epsilon,
            graph.target,
            graph.column.view(np.uint32),
            self.arcs.cost,
            self.arcs.is_step,
        )
        given = (
            arrays, self._arrivals, buffer, count, self.steps, self.step_count,
            scores, self.frame, is_start, pruning,
        )  # fmt: skip
        trace = None
        if traces:
            passed, visits, first = _trace_tokens(*given, self.tokens.visits())
            trace = Trace(visits, first)
        else:
            passed = _pass_tokens(*given)
        count, self.steps, self.step_count = passed
        self.tokens = Tokens(
            buffer.state[:count], buffer.cost[:count], buffer.step[:count], buffer.score[:count]
        )
        return trace


@kernel
def _pass_tokens(
    graph: _Graph,
    arrivals: _Arrivals,
    tokens: Tokens,
    count: int,
    steps: Steps,
    step_count: int,
    scores: Scores,
    first_frame: int,
    is_start: bool,
    pruning: tuple[float, float, int, int],
) -> tuple[int, Steps, int]:
    scale, beam, min_active, max_active = pruning
    for row in range(1 if is_start else len(scores)):
        frame = first_frame + row
        if is_start:
            arrivals.reached[0], arrivals.step[0] = 0, tokens.step[0]
            arrivals.cost[0] = arrivals.score[0] = 0.0
            cutoff = LARGEST_COST
        else:
            # To keep a least number, nothing may be dropped on the way.
            width = np.inf if min_active else beam
            count, cutoff = _cross_emitting(
                graph, arrivals, tokens, count, scores[row], scale, width
            )
            if 0 < min_active < count:
                best = _nth_lowest_cost(arrivals, count, 0, tokens.cost)
                last = _nth_lowest_cost(arrivals, count, min_active - 1, tokens.cost)
                cutoff = max(min(best + beam, LARGEST_COST), last)
            count = _prune(arrivals, count, cutoff)
            if count > max_active:
                cutoff = _nth_lowest_cost(arrivals, count, max_active - 1, tokens.cost)
                count = _prune(arrivals, count, cutoff)
            steps = with_room(steps, step_count + count)
            step_count = _record(
                graph, arrivals, tokens, arrivals.reached, count, steps, step_count, frame
            )
            _add_scores(graph, arrivals, count, scores[row])
        sources = _epsilon_sources(graph, arrivals, arrivals.reached, count, tokens)
        while sources:
            count, improved = _cross_epsilons(graph, arrivals, count, tokens, sources, cutoff)
            steps = with_room(steps, step_count + improved)
            step_count = _record(
                graph, arrivals, tokens, arrivals.improved, improved, steps, step_count, frame
            )
            sources = _epsilon_sources(graph, arrivals, arrivals.improved, improved, tokens)
        _settle(arrivals, count, tokens)
    return count, steps, step_count


@kernel
def _trace_tokens(
    graph: _Graph,
    arrivals: _Arrivals,
    tokens: Tokens,
    count: int,
    steps: Steps,
    step_count: int,
    scores: Scores,
    first_frame: int,
    is_start: bool,
    pruning: tuple[float, float, int, int],
    visits: Visits,
) -> tuple[tuple[int, Steps, int], Visits, NDArray[np.int64]]:
    """Passes tokens a frame at a time, and adds a layer to `visits` after each."""
    first = np.zeros(len(scores) + 2, np.int64)
    first[1] = len(visits)
    for row in range(len(scores)):
        count, steps, step_count = _pass_tokens(
            graph, arrivals, tokens, count, steps, step_count,
            scores[row : row + 1], first_frame + row, is_start, pruning,
        )  # fmt: skip
        first[row + 2] = first[row + 1] + count
        visits = with_room(visits, first[row + 2])
        for i in range(count):
            visit = visits[first[row + 1] + i]
            visit["state"], visit["cost"] = tokens.state[i], tokens.cost[i]
    return (count, steps, step_count), visits[: first[-1]], first


@kernel
def _cross_emitting(
    graph: _Graph,
    arrivals: _Arrivals,
    tokens: Tokens,
    count: int,
    scores: Scores,
    scale: float,
    beam: float,
) -> tuple[int, float]:
    """Returns how many states were reached, and the best cost plus the beam."""
    cutoff = LARGEST_COST
    reached = 0
    for i in range(count):
        state, before = tokens.state[i], tokens.cost[i]
        for arc in range(graph.first_arc[state], graph.first_epsilon[state]):
            cost = before + graph.cost[arc] - scale * scores[graph.column[arc]]
            if cost <= cutoff:
                cutoff = min(cutoff, cost + beam)
                target = graph.target[arc]
                rival = arrivals.cost[target]
                arrivals.reached[np.uint64(reached)] = target
                reached += rival == np.inf
                if cost < rival or (cost == rival and arc < arrivals.arc[target]):
                    arrivals.cost[target] = cost
                    arrivals.token[target] = i
                    arrivals.arc[target] = arc
    return reached, cutoff


@kernel
def _cross_epsilons(
    graph: _Graph, arrivals: _Arrivals, reached: int, tokens: Tokens, count: int, cutoff: float
) -> tuple[int, int]:
    """One round. Returns how many states have been reached, and how many improved."""
    improved = 0
    for i in range(count):
        state = tokens.state[i]
        for arc in range(graph.first_epsilon[state], graph.first_arc[state + 1]):
            cost = tokens.cost[i] + graph.cost[arc]
            if cost > cutoff:
                continue
            target = graph.target[arc]
            rival = arrivals.cost[target]
            if cost < rival or (cost == rival and arc < arrivals.arc[target]):
                arrivals.reached[reached] = target
                reached += rival == np.inf
                arrivals.improved[improved] = target
                improved += not arrivals.is_improved[target]
                arrivals.is_improved[target] = True
                arrivals.cost[target] = cost
                arrivals.token[target] = i
                arrivals.arc[target] = arc
    for i in range(improved):
        arrivals.is_improved[arrivals.improved[i]] = False
    return reached, improved


@kernel
def _prune(arrivals: _Arrivals, count: int, cutoff: float) -> int:
    kept = 0
    for i in range(count):
        state = arrivals.reached[i]
        cost = arrivals.cost[state]
        arrivals.reached[np.uint64(kept)] = state
        arrivals.cost[state] = cost if cost <= cutoff else np.inf
        kept += cost <= cutoff
    return kept


@kernel
def _nth_lowest_cost(arrivals: _Arrivals, count: int, n: int, costs: NDArray[np.float64]) -> float:
    """Quickselect, with `costs` as scratch space. `np.partition` takes seconds to compile."""
    for i in range(count):
        costs[i] = arrivals.cost[arrivals.reached[i]]
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = costs[(low + high) // 2], low, high
        while left <= right:
            while costs[left] < pivot:
                left += 1
            while costs[right] > pivot:
                right -= 1
            if left <= right:
                costs[left], costs[right] = costs[right], costs[left]
                left, right = left + 1, right - 1
        if n <= right:
            high = right
        elif n >= left:
            low = left
        else:
            break
    return float(costs[n])


@kernel
def _record(
    graph: _Graph,
    arrivals: _Arrivals,
    tokens: Tokens,
    states: NDArray[np.uint32],
    count: int,
    steps: Steps,
    step_count: int,
    frame: int,
) -> int:
    for i in range(count):
        state = states[i]
        arc, token = arrivals.arc[state], arrivals.token[state]
        arrivals.step[state], arrivals.score[state] = tokens.step[token], tokens.score[token]
        if graph.is_step[arc]:
            step = steps[step_count]
            step["previous"], step["arc"] = tokens.step[token], arc
            step["frame"], step["score"] = frame, tokens.score[token]
            arrivals.step[state] = step_count
            step_count += 1
    return step_count


@kernel
def _add_scores(graph: _Graph, arrivals: _Arrivals, count: int, scores: Scores) -> None:
    for i in range(count):
        state = arrivals.reached[i]
        arrivals.score[state] += scores[graph.column[arrivals.arc[state]]]


@kernel
def _epsilon_sources(
    graph: _Graph, arrivals: _Arrivals, states: NDArray[np.uint32], count: int, tokens: Tokens
) -> int:
    """Copy the states that have epsilon arcs into `tokens`, so that a round sees fixed costs."""
    sources = 0
    for i in range(count):
        state = states[i]
        if graph.first_epsilon[state] < graph.first_arc[state + np.uint32(1)]:
            tokens.state[sources] = state
            tokens.cost[sources] = arrivals.cost[state]
            tokens.step[sources] = arrivals.step[state]
            tokens.score[sources] = arrivals.score[state]
            sources += 1
    return sources


@kernel
def _settle(arrivals: _Arrivals, count: int, tokens: Tokens) -> None:
    """The arrivals become the next frame's tokens."""
    for i in range(count):
        state = arrivals.reached[i]
        tokens.state[i] = state
        tokens.cost[i] = arrivals.cost[state]
        tokens.step[i] = arrivals.step[state]
        tokens.score[i] = arrivals.score[state]
        arrivals.cost[state] = np.inf


@kernel
def with_room(records: NDArray[Any], needed: int) -> NDArray[Any]:
    if needed <= len(records):
        return records
    larger = np.empty(2 * needed, records.dtype)
    for n in range(len(records)):
        larger[n] = records[n]
    return larger
