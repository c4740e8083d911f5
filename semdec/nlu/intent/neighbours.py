"""A corpus's examples as a sentence encoder places them, and the intents near a new sentence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, zip_longest
from random import Random

import numpy as np
from numpy.typing import NDArray

from semdec.errors import SemdecError
from semdec.nlu.intent.sentence_encoder import SentenceEncoder, Vector

# This bounds the time of a build, and the size of the system that it solves.
_MOST_EXAMPLES = 3000
_FEWEST_OF_AN_INTENT = 2
_SHARPNESS = 2.0
_RIDGE = 0.3


@dataclass(frozen=True, eq=False)
class Neighbours:
    encoder: SentenceEncoder
    vectors: NDArray[np.float16]
    """A row for each example."""
    intent_of: NDArray[np.int32]
    weights: NDArray[np.float32]
    """Of a kernel ridge regression, by example and intent."""

    def similarities(self, text: str) -> Vector:
        """Returns the cosine with each example."""
        if len(vector := self.encoder.encode(text)) != self.vectors.shape[1]:
            raise SemdecError("the sentence encoder does not fit the model's examples")
        return self.rows @ vector

    def scores(self, similarities: Vector) -> Vector:
        """Returns a score for each intent: about 1 among its examples, and 0 far from them."""
        return _kernel(similarities) @ self.weights

    @cached_property
    def rows(self) -> NDArray[np.float32]:
        return self.vectors.astype(np.float32)


def train_neighbours(
    encoder: SentenceEncoder, examples: Sequence[tuple[str, int]], intent_count: int
) -> tuple[Neighbours, list[tuple[str, int]]]:
    """Returns neighbours fitted to (text, intent) pairs, and the pairs kept, one for each row."""
    groups = defaultdict(list)
    for example in dict.fromkeys(examples):
        groups[example[1]].append(example)
    for group in groups.values():
        Random(0).shuffle(group)
    # Intents take turns, so that only the largest lose examples.
    in_turn = filter(None, chain.from_iterable(zip_longest(*groups.values())))
    kept = list(islice(in_turn, max(_MOST_EXAMPLES, _FEWEST_OF_AN_INTENT * intent_count)))
    vectors = np.array([encoder.encode(text) for text, _ in kept], np.float16)
    intent_of, rows = np.array([intent for _, intent in kept], np.int32), vectors.astype(np.float32)
    gram = _kernel(rows @ rows.T) + _RIDGE * np.eye(len(kept), dtype=np.float32)
    weights = np.linalg.solve(gram, np.eye(intent_count, dtype=np.float32)[intent_of])
    return Neighbours(encoder, vectors, intent_of, weights.astype(np.float32)), kept


def _kernel(similarities: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.asarray(np.exp(_SHARPNESS * (similarities - 1)), np.float32)
