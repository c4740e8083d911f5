"""A search that remembers where its tokens have been, so as to make a lattice."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.decode.lattice.alignment import with_aligned_words
from semdec.decode.lattice.backward import BackwardPass, Block, Moves
from semdec.decode.lattice.state_lattice import StateLattice
from semdec.decode.lattice.stretches import stretches_of
from semdec.decode.lattice.thinning import thinned
from semdec.decode.lattice.word_lattice import ROUNDING, Lattice
from semdec.decode.search.viterbi import LARGEST_COST, Scores, Search
from semdec.errors import UsageError
from semdec.options import SearchOptions
from semdec.results import Seconds
from semdec.symbols import Symbol

_MOST_OPEN_FRAMES = 1000
# The newest frames are not pruned, since it is not yet known which of their tokens lead nowhere.
_LAG_FRAMES = 100


class Trellis:
    """Wraps a search. Call this `advance` instead of the search's, from the first frame on."""

    def __init__(self, search: Search, beam: float = SearchOptions.lattice_beam) -> None:
        if not beam >= 0:
            raise UsageError(f"the lattice beam must be 0 or more, not {beam}")
        if search.frame:
            raise UsageError("a lattice needs the search from its first frame")
        self._search, self._beam = search, beam
        self._limit = min(beam + ROUNDING, LARGEST_COST)
        self._start = search.arcs, search.tokens.visits()
        self._open: list[Block] = []
        self._closed: list[Moves] = []
        """What is left of earlier blocks, whose tokens and scores have been freed."""

    def advance(self, scores: Scores) -> None:
        search = self._search
        for first in range(0, len(scores), _LAG_FRAMES):
            rows, frame = np.array(scores[first : first + _LAG_FRAMES], np.float32), search.frame
            trace = search.advance(rows, traces=True)
            assert trace is not None
            self._open.append(Block(search.arcs, frame, rows, trace))
            if search.frame - self._open[0].frame > _MOST_OPEN_FRAMES:
                self._close_old_blocks()

    def lattice(
        self,
        symbols: Sequence[Symbol],
        start: Seconds = 0.0,
        frame_shift: Seconds = 0.01,
        sentences: int = 0,
    ) -> Lattice:
        """The lattice of the frames so far. If no token is in a final state, all count as final.

        With `sentences`, only that many best word sequences are sure to be in it, which is faster.
        """
        search, tokens = self._search, self._search.tokens
        final_cost = search.arcs.graph.final_cost[tokens.state].astype(np.float64)
        if not (is_final := bool(np.isfinite(final_cost).any())):
            final_cost[:] = 0
        scale = search.arcs.acoustic_scale
        empty = Lattice(
            symbols,
            scale,
            (0, search.frame),
            start=start,
            frame_shift=frame_shift,
            beam=self._beam,
            is_final=is_final,
        )
        if not np.isfinite(best := (tokens.cost + final_cost).min(initial=np.inf)):
            return empty
        backward = self._backward_from(final_cost - best)
        moves = [*self._closed, *map(backward.through, reversed(self._open))]
        is_end = tokens.cost + final_cost - best <= self._limit
        ends = search.frame, tokens.state[is_end], final_cost[is_end]
        opening = self._opening_moves()
        states = StateLattice.of(search.arcs.graph, np.concatenate([opening, *moves]), scale, *ends)
        if sentences:
            states = thinned(states, symbols, sentences, self._limit)
        return with_aligned_words(empty, stretches_of(states, self._limit))

    def _close_old_blocks(self) -> None:
        """Prune old blocks to bound memory. Any live token may yet win, so all count as best."""
        backward = self._backward_from(-self._search.tokens.cost)
        moves = [backward.through(block) for block in reversed(self._open)][::-1]
        last_frame = self._search.frame - _LAG_FRAMES
        old = sum(block.frame + len(block.scores) <= last_frame for block in self._open)
        self._closed.append(np.concatenate(moves[:old]))
        del self._open[:old]

    def _opening_moves(self) -> Moves:
        """Returns the epsilon arcs before the first frame."""
        arcs, visits = self._start
        backward = BackwardPass(arcs.graph, visits["state"], -visits["cost"], self._limit)
        return backward.within(arcs, visits, frame=0)

    def _backward_from(self, costs_ahead: NDArray[np.float64]) -> BackwardPass:
        search = self._search
        return BackwardPass(search.arcs.graph, search.tokens.state, costs_ahead, self._limit)
