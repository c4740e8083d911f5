"""A small general-purpose bigram for free-text slots, cut from a Sphinx binary language model."""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from semdec.files.binary import BinaryReader
from semdec.lm.ngram.arpa import SENTENCE_END, SENTENCE_START, ArpaModel, Costs
from semdec.symbols import UNKNOWN_VOCABULARY, UNKNOWN_WORD

_WORD_COUNT = 6000
_BIGRAM_COUNT = 12_000
_END_PROBABILITY = 0.25
_UNKNOWN_SHARE = 0.05
_CORPUS_SHARE = 0.25

_LOG_BASE = math.log(1.0001)
_QUANTISED_BITS = 16
_UNIGRAM = np.dtype([("log", "f4"), ("backoff", "f4"), ("first_bigram", "u4")])


def general_bigram(path: Path | None, counts: Counter[str]) -> ArpaModel:
    """Returns a bigram of the commonest words and the most informative pairs.

    Free text often has words from the other commands, so the corpus's word `counts` are mixed in.
    With no `path`, they are all that it knows.
    """
    model: ArpaModel = {
        (SENTENCE_START,): Costs(math.inf, 0.0),
        (SENTENCE_END,): Costs(-math.log(_END_PROBABILITY), 0.0),
        (UNKNOWN_WORD,): Costs(-math.log(_UNKNOWN_SHARE / UNKNOWN_VOCABULARY), 0.0),
    }
    if path is None:
        shares = {word: _CORPUS_SHARE * count / counts.total() for word, count in counts.items()}
        return model | {(word,): Costs(-math.log(share), 0.0) for word, share in shares.items()}
    words, unigrams, (before, after, bigrams) = read_bigrams(path)
    is_word = np.array([word.replace("'", "").isalpha() for word in words])
    is_kept = is_word & (unigrams >= np.sort(unigrams[is_word])[-_WORD_COUNT])
    joint = unigrams[before] * bigrams * is_kept[before] * is_kept[after]
    chosen = np.argsort(-joint * np.log(bigrams / unigrams[after]), kind="stable")[:_BIGRAM_COUNT]
    before, after, bigrams = before[chosen], after[chosen], bigrams[chosen]
    left = 1 - np.bincount(before, bigrams, len(words))
    backoff = left / (1 - np.bincount(before, unigrams[after], len(words)))

    go_on = -math.log(1 - _END_PROBABILITY)
    for n in np.flatnonzero(is_kept):
        model[words[n],] = Costs(go_on - math.log(unigrams[n]), -math.log(min(backoff[n], 1)))
    for word, count in counts.items():
        general = model.get((word,), Costs(math.inf, 0.0))
        probability = math.exp(-general.word) + _CORPUS_SHARE * count / counts.total()
        model[word,] = general._replace(word=-math.log(probability))
    for first, second, probability in zip(before, after, bigrams, strict=True):
        model[words[first], words[second]] = Costs(go_on - math.log(probability), 0.0)
    return model


def read_bigrams(
    path: Path,
) -> tuple[
    list[str], NDArray[np.float64], tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]
]:
    """The words of a trigram "trie" file, their probabilities, and each P(after | before)."""
    reader = BinaryReader(path)
    reader.require(reader.array("S20", 1)[0] == b"Trie Language Model\3", "not a Sphinx trigram")
    word_count, _, trigram_count, _ = reader.ints(4)
    levels = reader.array(np.float32, 3 << _QUANTISED_BITS)
    unigrams = reader.array(_UNIGRAM, word_count + 1)
    # A word lists the words that come before it, each packed with a back-off weight, a
    # probability and a pointer to its trigrams.
    after = np.repeat(np.arange(word_count), np.diff(unigrams["first_bigram"]))
    word_bits = word_count.bit_length()
    record_bits = word_bits + 2 * _QUANTISED_BITS + trigram_count.bit_length()
    packed = sliding_window_view(reader.array(np.uint8, len(after) * record_bits // 8 + 8), 8)

    def field(offset: int, width: int) -> NDArray[np.intp]:
        bit = np.arange(len(after)) * record_bits + offset
        return np.asarray(packed[bit // 8].view("<i8")[:, 0] >> bit % 8 & (1 << width) - 1)

    logs = levels[field(word_bits + _QUANTISED_BITS, _QUANTISED_BITS)].astype(float)
    words = [word.decode() for word in reader.data.rsplit(b"\0", word_count + 1)[1:-1]]
    probabilities = np.exp(_LOG_BASE * unigrams["log"][:-1].astype(float))
    return words, probabilities, (field(0, word_bits), after, np.exp(_LOG_BASE * logs))
