"""Deleted interpolation of fractional counts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.lm.sslm.alignments import FOLDS, Context, Event, Floats, Part

View = Callable[[Context], Hashable]
"""What a level of the interpolation keeps of a context."""

_NEGLIGIBLE = 1e-9
# A prior worth this many events, which keeps the weights reasonable on a tiny corpus.
_PRIOR_EVENTS = 2.0
_PARTS = list(Part)


class Mixture(NamedTuple):
    probabilities: dict[str, float]
    rest: float
    """What is left for the levels below."""


class _Level:
    """Relative frequencies under one view. A context with count c and t kinds of outcome
    gets the weight c / (c + κt), where κ is fitted for each part of the model."""

    def __init__(self, view: View, events: Sequence[Event]) -> None:
        self.view = view
        self._contexts: dict[Hashable, int] = {}
        self._pairs: dict[tuple[int, str], int] = {}
        self._pair = np.array([self._pair_id(event) for event in events], np.intp)
        self._context_of_pair = np.array([context for context, _ in self._pairs], np.intp)
        self._context = self._context_of_pair[self._pair]
        self.caution = np.ones(len(_PARTS))
        self._table: defaultdict[int, dict[str, float]] = defaultdict(dict)

    def statistics(
        self, counts: Floats, folds: NDArray[np.intp] | None
    ) -> tuple[Floats, Floats, Floats]:
        """For each event: its count, and its context's c and t, leaving out its own fold."""
        pairs = np.bincount(self._pair, counts)[None]
        if folds is not None:
            in_fold = np.bincount(folds * pairs.size + self._pair, counts, FOLDS * pairs.size)
            pairs = np.maximum(pairs - in_fold.reshape(FOLDS, -1), 0)
        totals = np.array([np.bincount(self._context_of_pair, row) for row in pairs])
        kinds = np.array([np.bincount(self._context_of_pair, np.minimum(row, 1)) for row in pairs])
        rows = 0 if folds is None else folds
        return pairs[rows, self._pair], totals[rows, self._context], kinds[rows, self._context]

    def keep(self, counts: Floats) -> None:
        for (context, outcome), count in zip(
            self._pairs, np.bincount(self._pair, counts).tolist(), strict=True
        ):
            if count > _NEGLIGIBLE:
                self._table[context][outcome] = count

    def counts(self, context: Context) -> dict[str, float]:
        return self._table.get(self._contexts.get(self.view(context), -1), {})

    def _pair_id(self, event: Event) -> int:
        context = self._contexts.setdefault(self.view(event.context), len(self._contexts))
        return self._pairs.setdefault((context, event.outcome), len(self._pairs))


class Interpolation:
    """P(outcome | context) from ever coarser views of the context, and last from `base`.

    With no base, it is the first view's relative frequency, unsmoothed.
    """

    def __init__(self, events: Sequence[Event], views: Sequence[View], base: Floats | None) -> None:
        self._levels = [_Level(view, events) for view in views]
        self._base = base
        self._folds = np.array([event.fold for event in events], np.intp)
        self._parts = np.array([_PARTS.index(event.context.part) for event in events], np.intp)

    def reestimate(self, counts: Floats) -> Floats:
        """Returns each event's probability: if smoothed, as the other folds predict it."""
        if self._base is None:
            seen, totals, _ = self._levels[0].statistics(counts, None)
            return seen / np.maximum(totals, np.finfo(float).tiny)
        weights, shares = [], []
        rest = np.ones(len(counts))
        for level in self._levels:
            seen, totals, kinds = level.statistics(counts, self._folds)
            mass = totals + level.caution[self._parts] * kinds + _NEGLIGIBLE
            weights.append(totals / mass)
            shares.append(rest * seen / mass)
            rest = rest * (1 - weights[-1])
        below = np.cumsum([rest * self._base, *shares[::-1]], axis=0)[::-1]
        reached = counts * below / below[0]
        # At the best κ, as many held-out events fall through a level as its weights expect.
        for n, (level, weight) in enumerate(zip(self._levels, weights, strict=True)):
            is_seen = weight > 1e-3
            fell = np.bincount(self._parts, reached[n + 1] * is_seen, len(_PARTS))
            expected = np.bincount(self._parts, reached[n] * (1 - weight) * is_seen, len(_PARTS))
            level.caution *= (fell + _PRIOR_EVENTS / level.caution) / (expected + _PRIOR_EVENTS)
        return np.asarray(below[0])

    def finish(self, counts: Floats) -> None:
        for level in self._levels:
            level.keep(counts)

    def count(self, context: Context, level: int) -> float:
        return sum(self._levels[level].counts(context).values())

    def mixture(self, context: Context, levels: slice) -> Mixture:
        probabilities: defaultdict[str, float] = defaultdict(float)
        rest = 1.0
        for level in self._levels[levels]:
            if counts := level.counts(context):
                total = sum(counts.values())
                caution = 0.0 if self._base is None else level.caution[_PARTS.index(context.part)]
                mass = total + caution * sum(min(count, 1) for count in counts.values())
                for outcome, count in counts.items():
                    probabilities[outcome] += rest * count / mass
                rest *= 1 - total / mass
        return Mixture(dict(probabilities), float(rest))
