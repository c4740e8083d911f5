"""The cost of each concept in a parse, and its training by Viterbi EM."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from semdec.files.stored.stored_values import checked
from semdec.nlu.taggers.analysis import Stored
from semdec.research.analysers.phrase_grammars import ConceptSpan
from semdec.symbols import UNKNOWN_VOCABULARY

EDGE = "</s>"
"""Stands before the first concept and after the last."""

Cost = Callable[[str, str], float]
"""The cost of a concept, after the one before it."""
Candidates = Sequence[ConceptSpan]
"""All the phrases and single words of a sentence, ordered by start."""
Concepts = Sequence[str]

_PRIOR_COUNT = 10.0
_MOST_ITERATIONS = 8


@dataclass(frozen=True, eq=False)
class ConceptCosts:
    """A unigram under a uniform Dirichlet prior or, with `lower`, a bigram under that one."""

    counts: Mapping[str, Mapping[str, int]]
    """By previous concept. A unigram has the one history ""."""
    lower: ConceptCosts | None = None

    def cost(self, previous: str, concept: str) -> float:
        return -math.log(self._probability(previous if self.lower else "", concept))

    def divergence(self) -> float:
        """Returns minus the log prior density, up to a constant."""
        total = 0.0
        for history, counts in self.counts.items():
            total += math.log1p(self._totals[history] / _PRIOR_COUNT)
            for concept, count in counts.items():
                prior = self._prior(concept)
                total -= prior * math.log1p(count / (_PRIOR_COUNT * prior))
        return _PRIOR_COUNT * total

    def _probability(self, history: str, concept: str) -> float:
        count = self.counts[history].get(concept, 0) if history in self.counts else 0
        total = self._totals.get(history, 0)
        return (count + _PRIOR_COUNT * self._prior(concept)) / (total + _PRIOR_COUNT)

    def _prior(self, concept: str) -> float:
        return self.lower._probability("", concept) if self.lower else 1 / UNKNOWN_VOCABULARY

    @cached_property
    def _totals(self) -> dict[str, int]:
        return {history: sum(counts.values()) for history, counts in self.counts.items()}

    def stored(self) -> Stored:
        # Stored as pairs, not maps: concepts may be any word, and a file format may reserve keys.
        return {
            "counts": [
                [history, list(map(list, row.items()))] for history, row in self.counts.items()
            ],
            "lower": self.lower.stored() if self.lower else None,
        }

    @classmethod
    def restore(cls, stored: Stored) -> ConceptCosts:
        lower = cls.restore(stored["lower"]) if stored["lower"] else None
        rows = checked(stored["counts"], list[tuple[str, list[tuple[str, int]]]], "counts")
        if any(count < 0 for _, row in rows for _, count in row):
            raise ValueError("a count is negative")
        return cls({history: dict(row) for history, row in rows}, lower)


class Iteration(NamedTuple):
    costs: ConceptCosts
    objective: float
    """The log probability of the best parses and of the labelled ones, plus the log prior."""


def cheapest_parse(lattice: Candidates, cost: Cost) -> tuple[list[ConceptSpan], float]:
    length = max((span.end for span in lattice), default=0)
    # For each position and last concept: the least cost, the last span, and the concept before.
    best: list[dict[str, tuple[float, ConceptSpan, str]]] = [{} for _ in range(length + 1)]
    best[0][EDGE] = 0.0, ConceptSpan(0, 0, EDGE, 0.0), EDGE
    for span in (*lattice, ConceptSpan(length, length, EDGE, 0.0)):
        total, previous = min(
            (entry[0] + cost(last, span.concept) + span.cost, last)
            for last, entry in best[span.start].items()
        )
        rival = best[span.end].get(span.concept)
        if span.end > span.start and (rival is None or total < rival[0]):
            best[span.end][span.concept] = total, span, previous
    parse: list[ConceptSpan] = []
    while length:
        _, span, previous = best[length][previous]
        parse.append(span)
        length = span.start
    return parse[::-1], total


def viterbi_em(
    lattices: Sequence[Candidates],
    first_cost: Cost,
    labelled: Sequence[Concepts],
    lower: ConceptCosts | None = None,
) -> Iterator[Iteration]:
    """Yields iterations until the parses stop changing. `labelled` counts in each of them."""
    sequences, _ = _parsed(lattices, first_cost)
    for _ in range(_MOST_ITERATIONS):
        costs = _estimated([*sequences, *labelled], lower)
        earlier, (sequences, total) = sequences, _parsed(lattices, costs.cost)
        total += sum(costs.cost(*pair) for concepts in labelled for pair in _pairs(concepts))
        yield Iteration(costs, -total - costs.divergence())
        if sequences == earlier:
            return


def _parsed(lattices: Iterable[Candidates], cost: Cost) -> tuple[list[Concepts], float]:
    remembered = cache(cost)
    parses = [cheapest_parse(lattice, remembered) for lattice in lattices]
    return [[span.concept for span in parse] for parse, _ in parses], sum(c for _, c in parses)


def _estimated(sequences: Iterable[Concepts], lower: ConceptCosts | None) -> ConceptCosts:
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for concepts in sequences:
        for previous, concept in _pairs(concepts):
            counts[previous if lower else ""][concept] += 1
    return ConceptCosts(dict(counts), lower)


def _pairs(concepts: Concepts) -> Iterator[tuple[str, str]]:
    return pairwise([EDGE, *concepts, EDGE])
