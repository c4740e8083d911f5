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
    """Of its chunk's tokens, without punctuation."""
    span: Span
    """Of those tokens."""


class Departure(NamedTuple):
    differences: tuple[Difference, ...]
    worst_regret: float
    """Outside the differences that are only of spelling."""
    respelling: float
    """The regret in those."""


class Transcript:
    """Nodes run from the root to the last token."""

    def __init__(self, nodes: Sequence[Node], task: Task, loudness: NDArray[np.float64]) -> None:
        self._task, self._root, self.loudness = task, nodes[0].depth, loudness
        self._numbers = task.language.number_words()
        self._heard, self._first_frames = self._said(nodes), first_frames(nodes, loudness)
        self.words = [said.word for said in self._heard]
        self.log_probabilities = tuple(said.log_probability for said in self._heard)

    def departure(self, nodes: Sequence[Node], values: Sequence[tuple[str, Span]]) -> Departure:
        """Compares another sentence. `values` has the slot and the tokens of each value's words."""
        chosen, found, regrets = self._said(nodes), [], _regrets(nodes)
        words, respelling = [said.word for said in chosen], 0.0
        stretches = [
            (self._task.sounds.nearest(self.words[a:b], words[c:d]), a, b, c, d)
            for a, b, c, d in self._stretches(words)
        ]
        # Spellings come first, so that their regret is not put down to their neighbours. But they
        # must not hide that of a wrong word, which may follow them or share their chunk.
        is_excusable = np.ones(len(regrets), bool)
        for sound, _, _, own, own_stop in stretches:
            if sound[0]:
                is_excusable[self._own_rows(chosen, own, own_stop, nodes[-1].depth)] = False
        for sound, first, stop, own, own_stop in sorted(stretches, key=lambda s: s[0][0] > 0):
            heard, instead = tuple(self.words[first:stop]), tuple(words[own:own_stop])
            distance, heard_phones, chosen_phones = sound
            rows = self._rows(chosen, own, own_stop, nodes[-1].depth)
            if not distance:
                excused = regrets[rows] * is_excusable[rows]
                respelling += float(excused.sum())
                regrets[rows] -= excused
            # A word that is only added may belong to a value on either side.
            beside = chosen[own:own_stop] or chosen[max(own - 1, 0) : own + 1]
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
                is_first=own == 0,
                is_last=own_stop == len(chosen),
                slot=next(slots, None),
                has_number=not self._numbers.isdisjoint(heard),
                loudness=self._loudness_of([*chunks]),
                splits_number=self._numbers.isdisjoint(instead) and self._is_in_number(first, stop),
            )
            found.append(difference)
        return Departure(tuple(found), float(regrets.max()), respelling)

    def _stretches(self, words: Sequence[str]) -> Iterator[tuple[int, int, int, int]]:
        """Where the words differ: the first and the stop in the transcript, and then in these.

        A pair of homophones at the end of a stretch is one of its own.
        """
        sounds = self._task.sounds

        def are_alike(heard: int, own: int) -> bool:
            return not sounds.nearest([self.words[heard]], [words[own]])[0]

        # A word that the lexicon redefines is not the transcript's, though it is spelled alike.
        keys = [None if sounds.is_redefined(word) else word for word in words]
        matcher = SequenceMatcher(None, self.words, keys, autojunk=False)
        for kind, first, stop, own, own_stop in matcher.get_opcodes():
            if kind == "equal":
                continue
            while first < stop and own < own_stop and are_alike(first, own):
                yield first, first + 1, own, own + 1
                first, own = first + 1, own + 1
            while first < stop and own < own_stop and are_alike(stop - 1, own_stop - 1):
                yield stop - 1, stop, own_stop - 1, own_stop
                stop, own_stop = stop - 1, own_stop - 1
            if first < stop or own < own_stop:
                yield first, stop, own, own_stop

    def _rows(self, said: Sequence[_Said], first: int, stop: int, end: int) -> slice:
        """Of the regrets of those words' tokens, and of the token after them."""
        low = said[first - 1].span[1] if first else self._root
        high = said[stop].span[0] if stop < len(said) else end
        if first < stop:  # they may share a chunk with their neighbours
            low, high = min(low, said[first].span[0]), max(high, said[stop - 1].span[1] - 1)
        return slice(min(low, high) - self._root, max(low, high) - self._root + 1)

    def _own_rows(self, said: Sequence[_Said], first: int, stop: int, end: int) -> slice:
        """Of those words' tokens alone. If there are none, of the token that takes their place."""
        if first == stop:
            return self._rows(said, first, stop, end)
        return slice(said[first].span[0] - self._root, said[stop - 1].span[1] - self._root)

    def _is_in_number(self, first: int, stop: int) -> bool:
        """Whether these words of the transcript have only a part of a number in digits."""
        inside = {said.span for said in self._heard[first:stop] if said.word in self._numbers}
        beside = (*self._heard[max(first - 1, 0) : first], *self._heard[stop : stop + 1])
        return any(said.span in inside and said.word in self._numbers for said in beside)

    def _loudness_of(self, spans: Sequence[Span]) -> float:
        """Of the louder half of their frames, since a word has its quiet sounds too."""
        if not spans:
            return 0.0
        first, stop = (self._first_frames[n - self._root] for n in (spans[0][0], spans[-1][1]))
        levels = np.sort(self.loudness[first:stop])
        return float(levels[len(levels) // 2 :].mean()) if len(levels) else 0.0

    def _said(self, nodes: Sequence[Node]) -> list[_Said]:
        """Without the words that are harmless anywhere."""
        language, vocabulary = self._task.language, self._task.vocabulary
        said, harmless, marks = [], language.small_words().anywhere, vocabulary.punctuation.tolist()
        for text, own in chunks_of(nodes[1:], vocabulary, language):
            log = sum(n.parent.logs.item(n.token) for n in own if n.parent and n.token not in marks)
            words = (word for word in language.spoken_words(text) if word not in harmless)
            said += [_Said(word, log, (own[0].depth - 1, own[-1].depth)) for word in words]
        return said


def _regrets(nodes: Sequence[Node]) -> NDArray[np.float64]:
    """Of each token after the first node, and then of the end."""
    tokens = [*(after.token for _, after in pairwise(nodes)), -1]
    pairs = zip(nodes, tokens, strict=True)
    return np.array([node.logs.item(node.best) - node.logs.item(token) for node, token in pairs])
