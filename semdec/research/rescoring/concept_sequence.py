"""A trigram of concepts, in which a word outside every concept stands for itself."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.lm.ngram.word_ngram import Ngram, train_ngram
from semdec.nlu.taggers.analysis import Stored, Words
from semdec.research.rescoring.bracketing import Bracketer, Piece, by_word
from semdec.research.rescoring.stored_ngrams import restore_ngram


class ConceptSequence:
    """The trigram. It ignores the words within concepts, so it needs a word model beside it."""

    def __init__(self, bracketer: Bracketer, ngram: Ngram) -> None:
        self._bracketer, self._ngram = bracketer, ngram

    @property
    def has_perplexity(self) -> bool:
        return False

    def log_probabilities(self, words: Words, state: str | None = None) -> NDArray[np.float64]:
        concepts = concepts_of(self._bracketer.pieces(words))
        logs = self._ngram.log_probabilities([concept.name for concept in concepts])
        return by_word([*concepts, Piece("close", "")], logs)

    def stored(self) -> Stored:
        return {"bracketer": self._bracketer.stored(), "ngram": self._ngram.stored()}

    @classmethod
    def restore(cls, stored: Stored) -> ConceptSequence:
        return cls(Bracketer.restore(stored["bracketer"]), restore_ngram(stored["ngram"]))


def train_concept_sequence(bracketer: Bracketer, sentences: Sequence[Words]) -> ConceptSequence:
    sequences = [
        [concept.name for concept in concepts_of(bracketer.pieces(words))] for words in sentences
    ]
    return ConceptSequence(bracketer, train_ngram(sequences, 3, "held-out"))


def concepts_of(pieces: Sequence[Piece]) -> list[Piece]:
    """Returns one piece for each child of the parse's root."""
    concepts: list[Piece] = []
    depth = 0
    for piece in pieces[1:-1]:
        if not depth:
            concepts.append(Piece("item", f"[{piece.name}]") if piece.kind == "open" else piece)
        else:
            concepts[-1] = concepts[-1]._replace(length=concepts[-1].length + piece.length)
        depth += (piece.kind == "open") - (piece.kind == "close")
    return concepts
