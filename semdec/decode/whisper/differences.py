"""Where a sentence of G departs from the open transcript, and how different it sounds there."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from semdec.acceptance.evidence import Difference
from semdec.am_interface.whisper.token_tree import Node
from semdec.am_interface.whisper.vocabulary import Vocabulary
from semdec.decode.whisper.openings import chunks_of
from semdec.decode.whisper.spelling import Span
from semdec.languages.language import Language
from semdec.lexicon.sound_table import SoundTable


class _Said(NamedTuple):
    word: str
    log_probability: float
    """Of its chunk's tokens, without punctuation."""
    span: Span
    """Of those tokens."""


def regrets(nodes: Sequence[Node]) -> list[float]:
    """Of each token after the first node, and then of the end."""
    tokens = [*(after.token for _, after in pairwise(nodes)), -1]
    pairs = zip(nodes, tokens, strict=True)
    return [node.logs.item(node.best) - node.logs.item(token) for node, token in pairs]


class Transcript:
    """Nodes run from the root to the last token."""

    def __init__(
        self, nodes: Sequence[Node], vocabulary: Vocabulary, language: Language, sounds: SoundTable
    ) -> None:
        self._vocabulary, self._language, self._sounds = vocabulary, language, sounds
        self._numbers = {word for group in language.number_word_groups() for word in group}
        self._heard = self._said(nodes)
        self.words = [said.word for said in self._heard]
        self.log_probabilities = tuple(said.log_probability for said in self._heard)

    def differences(self, nodes: Sequence[Node], values: Sequence[Span]) -> tuple[Difference, ...]:
        """From another sentence. `values` are the tokens that spell its slots' words."""
        chosen, found, root = self._said(nodes), [], nodes[0].depth
        words, own_regrets = [said.word for said in chosen], regrets(nodes)
        matcher = SequenceMatcher(None, self.words, words, autojunk=False)
        for kind, first, stop, own, own_stop in matcher.get_opcodes():
            if kind == "equal":
                continue
            heard, instead = tuple(self.words[first:stop]), tuple(words[own:own_stop])
            phones = self._sounds.phones(heard), self._sounds.phones(instead)
            low = chosen[own - 1].span[1] if own else root
            high = chosen[own_stop].span[0] if own_stop < len(chosen) else nodes[-1].depth
            if instead:  # its words may share a chunk with their neighbours
                low, high = (
                    min(low, chosen[own].span[0]),
                    max(high, chosen[own_stop - 1].span[1] - 1),
                )
            # A word that is only added may belong to a value on either side.
            beside = chosen[own:own_stop] or chosen[max(own - 1, 0) : own + 1]
            chunks = {said.span: said.log_probability for said in self._heard[first:stop]}
            difference = Difference(
                heard,
                instead,
                distance=self._sounds.distance(*phones),
                heard_phones=len(phones[0]),
                chosen_phones=len(phones[1]),
                log_probability=sum(chunks.values()),
                regret=sum(own_regrets[min(low, high) - root : max(low, high) - root + 1]),
                is_first=own == 0,
                is_last=own_stop == len(chosen),
                is_at_value=any(s.span[0] < b and a < s.span[1] for s in beside for a, b in values),
                has_number=not self._numbers.isdisjoint(heard),
            )
            found.append(difference)
        return tuple(found)

    def _said(self, nodes: Sequence[Node]) -> list[_Said]:
        """Without the words that are harmless anywhere."""
        said, harmless = [], self._language.small_words().anywhere
        marks = self._vocabulary.punctuation.tolist()
        for text, own in chunks_of(nodes[1:], self._vocabulary):
            log = sum(n.parent.logs.item(n.token) for n in own if n.parent and n.token not in marks)
            words = (word for word in self._language.spoken_words(text) if word not in harmless)
            said += [_Said(word, log, (own[0].depth - 1, own[-1].depth)) for word in words]
        return said
