"""Searching G with typed words in place of frames."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from semdec.data_prep.corpus import Role
from semdec.data_prep.normalise import WrittenWord
from semdec.decode.options import SearchOptions
from semdec.decode.search import Scores
from semdec.lm.tokens import UNKNOWN_WORD, Token

# Few arcs match a given word, so the search can afford to be exact.
TEXT_OPTIONS = SearchOptions(beam=math.inf, max_active=2**31, acoustic_scale=1.0)

# "838" is four words, but one value. This cost keeps a value from starting inside it.
_SPLIT_COST = 30.0


class TextScorer:
    """Scores each token against each word: certain where they match, and else impossible."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._columns: defaultdict[str, list[int]] = defaultdict(list)
        for column, token in enumerate(tokens):
            self._columns[token.word].append(column)
        self._starts_value = np.array(
            [t.role is Role.VALUE and not t.continues for t in tokens], bool
        )

    def scores(self, words: Sequence[WrittenWord]) -> Iterator[Scores]:
        for word in words:
            block = np.full((len(word.spoken), len(self._starts_value)), -np.inf, np.float32)
            block[:, self._columns.get(UNKNOWN_WORD, [])] = 0.0
            for row, spoken in zip(block, word.spoken, strict=True):
                row[self._columns.get(spoken, [])] = 0.0
            block[1:, self._starts_value] -= _SPLIT_COST
            yield block
