"""A corpus as the labelled words that analysers learn from."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from semdec.data_prep.corpus import Corpus
from semdec.errors import SemdecError
from semdec.lm.slot_values import slot_types
from semdec.nlu.taggers.analysis import Words
from semdec.nlu.taggers.trees import chunks_of
from semdec.symbols import LabelledWord, Role

_MOST_SUBSTITUTES_PER_TYPE = 300


class Example(NamedTuple):
    labelled: tuple[LabelledWord, ...]
    intent: str | None

    @property
    def words(self) -> Words:
        return tuple(symbol.word for symbol in self.labelled)


def examples_of(corpus: Corpus) -> list[Example]:
    if not corpus.sentences:
        raise SemdecError("an analyser needs labelled sentences, and the corpus has none")
    return [
        Example(tuple(sentence.labelled_words(corpus.language)), sentence.intent)
        for sentence in corpus.sentences
    ]


def value_words_of(slot: str, phrase: Words) -> list[LabelledWord]:
    return [
        LabelledWord(word, Role.VALUE, slot, position > 0) for position, word in enumerate(phrase)
    ]


def with_listed_values(corpus: Corpus) -> list[Example]:
    """Returns the sentences, and a copy of one for each listed value that none of them uses."""
    examples = examples_of(corpus)
    types = slot_types(corpus)
    frames: defaultdict[str, list[tuple[Example, int]]] = defaultdict(list)
    for example in examples:
        for position, (first, *_) in enumerate(chunks_of(example.labelled)):
            if first.role is Role.VALUE:
                frames[types[first.name].name].append((example, position))
    chance = random.Random(0)
    for slot_type in dict.fromkeys(types.values()):
        if places := frames[slot_type.name]:
            unused = [phrase for phrase, count in slot_type.counts.items() if not count]
            for phrase in chance.sample(unused, min(len(unused), _MOST_SUBSTITUTES_PER_TYPE)):
                examples.append(_substituted(*chance.choice(places), phrase))
    return examples


def _substituted(example: Example, position: int, phrase: Words) -> Example:
    chunks: list[Sequence[LabelledWord]] = list(chunks_of(example.labelled))
    chunks[position] = value_words_of(chunks[position][0].name, phrase)
    return Example(tuple(symbol for chunk in chunks for symbol in chunk), example.intent)
