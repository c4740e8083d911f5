"""N-grams from a rescoring model's file, checked so that every word has a probability."""

from __future__ import annotations

import numpy as np

from semdec.files.stored.stored_values import LARGEST_NUMBER, checked, checked_array
from semdec.lm.ngram.arpa import SENTENCE_END, SENTENCE_START
from semdec.lm.ngram.class_ngram import ClassNgram
from semdec.lm.ngram.word_ngram import Ngram
from semdec.nlu.taggers.analysis import Stored
from semdec.symbols import UNKNOWN_WORD

_LEAST_COST = -10.0
_HIGHEST_ORDER = 32


def restore_ngram(stored: Stored) -> Ngram:
    _check_ngram(stored)
    return Ngram.restore(stored)


def restore_class_ngram(stored: Stored) -> ClassNgram:
    _check_ngram(stored["ngram"])
    for name, members in stored["classes"].items():
        phrases, words = (
            checked(members[key], dict[str, float], key) for key in ("phrases", "words")
        )
        if not (
            name in stored["ngram"]["words"][1:]
            and all(map(str.split, phrases))
            and all(
                0 <= p <= 1 + 1e-9 for p in (*phrases.values(), *words.values(), members["go_on"])
            )
        ):
            raise ValueError(f"the class {name!r} is impossible")
    return ClassNgram.restore(stored)


def _check_ngram(stored: Stored) -> None:
    words = checked(stored["words"], list[str], "words")
    grams = checked_array(stored["ngrams"], np.int32, "ngrams", None, None)
    costs = checked_array(stored["costs"], np.float64, "costs", len(grams), 2)
    known = {tuple(n for n in row if n >= 0) for row in grams.tolist()}
    # <s> is never predicted, so its unigram alone may have an infinite cost.
    is_start = (grams[:, 0] == 0) & (grams[:, 1:] < 0).all(axis=1)
    used = np.append(costs[~is_start, 0], costs[:, 1])
    if not (
        grams.shape[1] <= _HIGHEST_ORDER
        and words[0] == SENTENCE_START
        and {SENTENCE_END, UNKNOWN_WORD} <= set(words)
        and known >= {(n,) for n in range(len(words))}
        and () not in known
        and all(gram[:-1] in known for gram in known if len(gram) > 1)
        and ((used > _LEAST_COST) & (used < LARGEST_NUMBER)).all()
    ):
        raise ValueError("the n-grams are incomplete, or have impossible costs")
