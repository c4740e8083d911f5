"""Every way to align the training sentences with the model, and their posteriors.

What is hidden is where each value stands, if the labels do not say, and where each gap between
values splits into a post-amble and a preamble. Given the values' places, the gaps are independent.
So forward-backward is a sum over each gap's splits, a product over the gaps, and a sum over the
placements, which runs here for the whole corpus at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpora.placements import placements
from semdec.data_prep.corpus import Sentence
from semdec.languages.language import Language
from semdec.lm.sslm.schema import NO_INTENT
from semdec.symbols import Role

BEGIN, END = "<s>", "</s>"
FOLDS = 10
_MOST_PLACEMENTS = 500

Floats = NDArray[np.float64]


class Part(Enum):
    COMMAND = "command"
    PREAMBLE = "preamble"
    POSTAMBLE = "post-amble"
    SLOTS = "slot bigram"


class Context(NamedTuple):
    """An n-gram of the model, and the word or slot before."""

    part: Part
    task: str
    slot: str
    previous: str


class Event(NamedTuple):
    context: Context
    outcome: str
    fold: int
    """Which part of the corpus it occurs in."""


class _Value(NamedTuple):
    start: int
    stop: int
    slot: str


class Alignments:
    def __init__(self, sentences: Sequence[Sentence], language: Language, order: int) -> None:
        events: dict[Event, int] = {}
        event_ids: list[int] = []
        split_lengths: list[int] = []
        gap_of_split: list[int] = []
        placement_of_gap: list[int] = []
        sentence_of_placement: list[int] = []
        # Repeats of a sentence share a fold, or the held-out data would also be in the training
        # data, and the smoothing would be too weak.
        folds: dict[tuple[str, ...], int] = {}
        for number, sentence in enumerate(sentences):
            words = language.spoken_words(sentence.text)
            fold = folds.setdefault(words, len(folds) % FOLDS)
            for values in _placed_values(sentence, language):
                for splits in _gaps(sentence.intent or NO_INTENT, words, values, order):
                    for split in splits:
                        event_ids += [
                            events.setdefault(Event(*event, fold), len(events)) for event in split
                        ]
                        split_lengths.append(len(split))
                        gap_of_split.append(len(placement_of_gap))
                    placement_of_gap.append(len(sentence_of_placement))
                sentence_of_placement.append(number)
        self.events = list(events)
        self._event = np.array(event_ids)
        self._split_of_event = np.repeat(np.arange(len(split_lengths)), split_lengths)
        self._gap_of_split = np.array(gap_of_split)
        self._placement_of_gap = np.array(placement_of_gap)
        self._sentence_of_placement = np.array(sentence_of_placement)

    def expected_counts(self, probabilities: Floats) -> tuple[Floats, float]:
        """Each event's fractional count, and the log-likelihood of all but tasks and values."""
        with np.errstate(divide="ignore"):
            splits = np.bincount(self._split_of_event, np.log(probabilities)[self._event])
        gaps, split_shares = _sum_in_groups(splits, self._gap_of_split)
        placed = np.bincount(self._placement_of_gap, gaps)
        sentences, placement_shares = _sum_in_groups(placed, self._sentence_of_placement)
        posteriors = split_shares * placement_shares[self._placement_of_gap[self._gap_of_split]]
        counts = np.bincount(self._event, posteriors[self._split_of_event], len(self.events))
        return counts.astype(float), float(sentences.sum())


def _sum_in_groups(logs: NDArray[np.number], groups: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """The logarithm of each group's sum, and each member's share of it. Groups are in order."""
    sums = np.logaddexp.reduceat(logs, np.flatnonzero(np.diff(groups, prepend=-1)))
    return sums, np.exp(logs - np.where(np.isfinite(sums), sums, 0)[groups])


def _placed_values(sentence: Sentence, language: Language) -> list[tuple[_Value, ...]]:
    values, position = [], 0
    for segment in sentence.segments:
        start, position = position, position + len(language.spoken_words(segment.text))
        if segment.role is Role.VALUE and position > start:
            values.append(_Value(start, position, segment.name))
    if sentence.is_placed:
        return [tuple(values)]
    parts = [word.spoken for word in language.written_words(sentence.text)]
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    words = language.spoken_words(sentence.text)
    found = placements(parts, [words[value.start : value.stop] for value in values])
    ways = (
        sorted(
            _Value(starts[first], starts[stop], value.slot)
            for (first, stop), value in zip(spans, values, strict=True)
        )
        for spans in islice(found, _MOST_PLACEMENTS)
    )
    return list(dict.fromkeys(map(tuple, ways)))


def _gaps(
    task: str, words: tuple[str, ...], values: tuple[_Value, ...], order: int
) -> Iterator[list[list[tuple[Context, str]]]]:
    """For each gap, the events of each way to split it."""

    def events(part: Part, slot: str, start: int, stop: int) -> list[tuple[Context, str]]:
        return [
            (Context(part, task, slot, previous if order > 1 else ""), word)
            for previous, word in pairwise((BEGIN, *words[start:stop], END))
        ]

    for before, after in pairwise((_Value(0, 0, BEGIN), *values, _Value(len(words), 0, END))):
        ending = (Part.COMMAND, "") if before.slot == BEGIN else (Part.POSTAMBLE, before.slot)
        step = (Context(Part.SLOTS, task, "", before.slot), after.slot)
        if after.slot == END:
            yield [[*events(*ending, before.stop, after.start), step]]
        else:
            yield [
                [
                    *events(*ending, before.stop, cut),
                    step,
                    *events(Part.PREAMBLE, after.slot, cut, after.start),
                ]
                for cut in range(before.stop, after.start + 1)
            ]
