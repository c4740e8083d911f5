"""Where a sentence of G departs from the open transcript, and how different it sounds there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.evidence import Difference
from semdec.am_interface.whisper.token_tree import Node
from semdec.decode.whisper.beam.spelling import Span
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.timing import first_frames
from semdec.decode.whisper.transcript.openings import chunks_of


class _Said(NamedTuple):
    word: str
    log_probability: float
    """The sum over its chunk's tokens, without punctuation."""
    span: Span
    """The depths in the token tree that its chunk covers."""


class Departure(NamedTuple):
    differences: tuple[Difference, ...]
    worst_regret: float
    """The highest regret of a token, outside the differences that are only of spelling."""
    respelling: float
    """The total regret in the differences that are only of spelling."""


class Transcript:
    """The open transcript, to compare sentences with. Nodes run from root to last token."""

    def __init__(self, nodes: Sequence[Node], task: Task, loudness: NDArray[np.float64]) -> None:
        self._task, self._root, self.loudness = task, nodes[0].depth, loudness
        self._numbers = task.language.number_words()
        self._heard, self._first_frames = self._said(nodes), first_frames(nodes, loudness)
        self.words = [said.word for said in self._heard]
        self.log_probabilities = tuple(said.log_probability for said in self._heard)

    def departure(self, nodes: Sequence[Node], values: Sequence[tuple[str, Span]]) -> Departure:
        """Returns how a sentence of G differs. `values` has each value word's slot and tokens."""
        chosen, found, regrets = self._said(nodes), [], _regrets(nodes)
        words, respelling = [said.word for said in chosen], 0.0
        stretches = [
            (self._task.sounds.nearest(self.words[a:b], words[c:d]), a, b, c, d)
            for a, b, c, d in self._stretches(words)
        ]
        # Spellings come first, so that their regret is not put down to their neighbours. But they
        # must not hide that of a wrong word, which may follow them or share their chunk.
        is_excusable = np.ones(len(regrets), bool)
        for sound, _, _, g_first, g_stop in stretches:
            if sound[0]:
                is_excusable[self._word_rows(chosen, g_first, g_stop, nodes[-1].depth)] = False
        for sound, first, stop, g_first, g_stop in sorted(stretches, key=lambda s: s[0][0] > 0):
            heard, instead = tuple(self.words[first:stop]), tuple(words[g_first:g_stop])
            distance, heard_phones, chosen_phones = sound
            rows = self._rows_around(chosen, g_first, g_stop, nodes[-1].depth)
            if not distance:
                excused = regrets[rows] * is_excusable[rows]
                respelling += float(excused.sum())
                regrets[rows] -= excused
            # A word that is only added may belong to a value on either side.
            beside = chosen[g_first:g_stop] or chosen[max(g_first - 1, 0) : g_first + 1]
            chunks = {said.span: said.log_probability for said in self._heard[first:stop]}
            slots = (n for n, (a, b) in values for s in beside if s.span[0] < b and a < s.span[1])
            difference = Difference(
                heard,
                instead,
                distance,
                len(heard_phones),
                len(chosen_phones),
                log_probability=sum(chunks.values()),
                regret=float(regrets[rows].sum()) if distance else 0.0,
                is_first=g_first == 0,
                is_last=g_stop == len(chosen),
                slot=next(slots, None),
                has_number=not self._numbers.isdisjoint(heard),
                loudness=self._loudness_of([*chunks]),
                splits_number=self._numbers.isdisjoint(instead) and self._is_in_number(first, stop),
            )
            found.append(difference)
        return Departure(tuple(found), float(regrets.max()), respelling)

    def _stretches(self, words: Sequence[str]) -> Iterator[tuple[int, int, int, int]]:
        """Yields each range of words that differs: in the transcript, then in G's sentence.

        A pair of homophones at either end of a range is yielded as a separate range.
        """
        sounds = self._task.sounds

        def are_alike(heard: int, chosen: int) -> bool:
            return not sounds.nearest([self.words[heard]], [words[chosen]])[0]

        # A word that the lexicon redefines is not the transcript's, though it is spelled alike.
        keys = [None if sounds.is_redefined(word) else word for word in words]
        matcher = SequenceMatcher(None, self.words, keys, autojunk=False)
        for kind, first, stop, g_first, g_stop in matcher.get_opcodes():
            if kind == "equal":
                continue
            while first < stop and g_first < g_stop and are_alike(first, g_first):
                yield first, first + 1, g_first, g_first + 1
                first, g_first = first + 1, g_first + 1
            while first < stop and g_first < g_stop and are_alike(stop - 1, g_stop - 1):
                yield stop - 1, stop, g_stop - 1, g_stop
                stop, g_stop = stop - 1, g_stop - 1
            if first < stop or g_first < g_stop:
                yield first, stop, g_first, g_stop

    def _rows_around(self, said: Sequence[_Said], first: int, stop: int, end: int) -> slice:
        """Returns the rows of regrets for these words' tokens, and for the token after them."""
        low = said[first - 1].span[1] if first else self._root
        high = said[stop].span[0] if stop < len(said) else end
        if first < stop:  # they may share a chunk with their neighbours
            low, high = min(low, said[first].span[0]), max(high, said[stop - 1].span[1] - 1)
        return slice(min(low, high) - self._root, max(low, high) - self._root + 1)

    def _word_rows(self, said: Sequence[_Said], first: int, stop: int, end: int) -> slice:
        """Returns the rows of regrets for just these words or, if none, for the gap's tokens."""
        if first == stop:
            return self._rows_around(said, first, stop, end)
        return slice(said[first].span[0] - self._root, said[stop - 1].span[1] - self._root)

    def _is_in_number(self, first: int, stop: int) -> bool:
        """Returns whether these words of the transcript are only part of a number in digits."""
        inside = {said.span for said in self._heard[first:stop] if said.word in self._numbers}
        beside = (*self._heard[max(first - 1, 0) : first], *self._heard[stop : stop + 1])
        return any(said.span in inside and said.word in self._numbers for said in beside)

    def _loudness_of(self, spans: Sequence[Span]) -> float:
        """Returns the mean loudness of the spans' louder half, as words have quiet sounds too."""
        if not spans:
            return 0.0
        first, stop = (self._first_frames[n - self._root] for n in (spans[0][0], spans[-1][1]))
        levels = np.sort(self.loudness[first:stop])
        return float(levels[len(levels) // 2 :].mean()) if len(levels) else 0.0

    def _said(self, nodes: Sequence[Node]) -> list[_Said]:
        """Returns the words that the tokens spell, without those that are harmless anywhere."""
        language, vocabulary = self._task.language, self._task.vocabulary
        said, harmless, marks = [], language.small_words().anywhere, vocabulary.punctuation.tolist()
        for text, tokens in chunks_of(nodes[1:], vocabulary, language):
            spoken = (node for node in tokens if node.token not in marks)
            log = sum(node.parent.logs.item(node.token) for node in spoken if node.parent)
            usual, *_ = language.readings(text) or [()]
            words = (word for word in usual if word not in harmless)
            said += [_Said(word, log, (tokens[0].depth - 1, tokens[-1].depth)) for word in words]
        return said


def _regrets(nodes: Sequence[Node]) -> NDArray[np.float64]:
    """Returns how far each token, and then the end, falls below the best in log-probability."""
    tokens = [*(after.token for _, after in pairwise(nodes)), -1]
    pairs = zip(nodes, tokens, strict=True)
    return np.array([node.logs.item(node.best) - node.logs.item(token) for node, token in pairs])
