"""A sentence's parse as one sequence of brackets and lexical items."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.nlu.taggers.analysis import Analyser, Analysis, Constituent, Stored, Words
from semdec.research.analysers.registry import restore_analyser, store_analyser
from semdec.research.rescoring.class_vocabulary import ClassVocabulary, Item
from semdec.symbols import Role


class Piece(NamedTuple):
    kind: Literal["open", "close", "item"]
    name: str
    """A label, a word or a class."""
    length: int = 0
    """The number of words that it covers."""
    log_probability: float = 0.0
    """The log probability of those words, given the class."""


class Bracketer:
    """Parses sentences, with a cache, so that models that share it parse each only once."""

    def __init__(self, analyser: Analyser, vocabulary: ClassVocabulary) -> None:
        self._analyser, self.vocabulary = analyser, vocabulary
        self.pieces = lru_cache(maxsize=2**15)(self._pieces)

    def _pieces(self, words: Words) -> tuple[Piece, ...]:
        analysis = self._analyser.analyse(words)
        values = dict(self._values(analysis))
        flat, pieces = list(_flattened(analysis.tree)), []
        at = position = 0
        while at < len(flat):
            piece = flat[at]
            if piece.kind == "item":
                length, item = values.get(position, (1, None))
                if not item or any(other.kind != "item" for other in flat[at : at + length]):
                    length, item = 1, self.vocabulary.word(piece.name)
                piece = Piece("item", item[0], length, item[1])
            pieces.append(piece)
            at, position = at + max(piece.length, 1), position + piece.length
        return tuple(pieces)

    def _values(self, analysis: Analysis) -> Iterator[tuple[int, tuple[int, Item | None]]]:
        """Where each value starts, its length and its class."""
        labelled = analysis.labelled
        for start, symbol in enumerate(labelled):
            if symbol.role is Role.VALUE and not symbol.continues:
                end = start + 1
                while end < len(labelled) and labelled[end].continues:
                    end += 1
                phrase = tuple(symbol.word for symbol in labelled[start:end])
                yield start, (end - start, self.vocabulary.value(symbol.name, phrase))

    def stored(self) -> Stored:
        return {"analyser": store_analyser(self._analyser), "vocabulary": self.vocabulary.stored()}

    @classmethod
    def restore(cls, stored: Stored) -> Bracketer:
        return cls(
            restore_analyser(stored["analyser"]), ClassVocabulary.restore(stored["vocabulary"])
        )


def by_word(pieces: Sequence[Piece], logs: Iterable[float]) -> NDArray[np.float64]:
    """Returns a score for each word and the end. A piece's score goes to the next word."""
    totals = np.zeros(sum(piece.length for piece in pieces) + 1)
    position = 0
    for piece, log_probability in zip(pieces, logs, strict=True):
        totals[position] += log_probability
        position += piece.length
    return totals


def _flattened(tree: Constituent) -> Iterator[Piece]:
    yield Piece("open", tree.label)
    for child in tree.children:
        yield from [Piece("item", child, 1)] if isinstance(child, str) else _flattened(child)
    yield Piece("close", tree.label)
