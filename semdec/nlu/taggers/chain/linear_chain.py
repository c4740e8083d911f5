"""A log-linear model of a sequence of tags, given features at each position."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.files.stored.stored_values import (
    checked,
    checked_array,
    checked_indices,
    checked_numbers,
)
from semdec.jit.kernels import kernel
from semdec.nlu.taggers.analysis import Stored
from semdec.nlu.taggers.chain.tags import restored_tags
from semdec.nlu.taggers.chain.viterbi import Scores, best_path, log_total

FeatureLists = Sequence[Sequence[str]]
"""The features that are active at each position."""


class Observed(NamedTuple):
    features: FeatureLists
    tags: Sequence[str]


class SparseWeights(NamedTuple):
    """Feature f has the entries from `starts[f]` up to `starts[f + 1]`."""

    starts: NDArray[np.int32]
    tags: NDArray[np.int32]
    values: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class LinearChain:
    tags: tuple[str, ...]
    features: dict[str, int]
    weights: SparseWeights
    transitions: Scores
    is_local: bool
    """Normalised at each step, as a history-based model is, or else once, as a CRF is."""

    def best(
        self, features: FeatureLists, permitted: NDArray[np.bool_] | None = None
    ) -> tuple[list[str], float]:
        """The likeliest tags among those `permitted` at each step, and their log probability."""
        emissions = self.emissions(features)
        if permitted is not None:
            emissions[~permitted] = -np.inf
        if self.is_local:
            peaks = emissions.max(axis=1, keepdims=True)
            totals = np.log(np.exp(emissions - peaks) @ self._factors.T) + peaks
            path, score = best_path(emissions, self.transitions, -totals)
        else:
            path, score = best_path(emissions, self.transitions)
            score -= log_total(emissions, self._factors)
        return [self.tags[state] for state in path], score

    def emissions(self, features: FeatureLists) -> Scores:
        row_of = self.features.get
        rows = np.array([row_of(name, -1) for here in features for name in here], np.intp)
        counts = np.array([len(here) for here in features], np.intp)
        emissions = np.zeros((len(features), len(self.tags)))
        _add_weights(emissions, rows, counts, *self.weights)
        return emissions

    @cached_property
    def _factors(self) -> Scores:
        return np.exp(self.transitions)

    def stored(self) -> Stored:
        return {
            "tags": list(self.tags),
            "features": list(self.features),
            "weights": self.weights._asdict(),
            "transitions": self.transitions,
            "is_local": self.is_local,
        }

    @classmethod
    def restore(cls, stored: Stored) -> LinearChain:
        tags, weights = restored_tags(stored["tags"]), stored["weights"]
        features = checked(stored["features"], list[str], "features")
        values = checked_numbers(weights["values"], np.float32, "values", None)
        starts = checked_indices(weights["starts"], len(values) + 1, "starts", len(features) + 1)
        return cls(
            tags,
            {feature: row for row, feature in enumerate(features)},
            SparseWeights(
                starts, checked_indices(weights["tags"], len(tags), "tags", len(values)), values
            ),
            checked_array(
                stored["transitions"], np.float64, "transitions", len(tags) + 1, len(tags)
            ),
            checked(stored["is_local"], bool, "is_local"),
        )


def sparse_weights(
    names: Sequence[str], rows: NDArray[np.intp], tags: NDArray[np.intp], values: Scores
) -> tuple[dict[str, int], SparseWeights]:
    """From one entry for each weight. Features that have no weights are dropped."""
    order = np.argsort(rows, kind="stable")
    kept, starts = np.unique(rows[order], return_index=True)
    return {names[row]: number for number, row in enumerate(kept)}, SparseWeights(
        np.append(starts, len(rows)).astype(np.int32),
        tags[order].astype(np.int32),
        values[order].astype(np.float32),
    )


@kernel
def _add_weights(
    emissions: Scores,
    rows: NDArray[np.intp],
    counts: NDArray[np.intp],
    starts: NDArray[np.int32],
    tags: NDArray[np.int32],
    values: NDArray[np.float32],
) -> None:
    first = 0
    for position, count in enumerate(counts):
        for row in rows[first : first + count]:
            if row >= 0:
                for entry in range(starts[row], starts[row + 1]):
                    emissions[position, tags[entry]] += values[entry]
        first += count
