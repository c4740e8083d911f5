"""Slot types as the word classes of an n-gram."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from semdec.data_prep.corpus import Corpus
from semdec.expressions.tree import Entity, Reference, Words, children
from semdec.languages.entities import FREE_TEXT, entity_grammar
from semdec.languages.language import Language
from semdec.lm.new_words import NewWords
from semdec.lm.slot_values import Phrase, SlotType, TypeGrammar, prefix_masses
from semdec.symbols import UNKNOWN_VOCABULARY, UNKNOWN_WORD, Role

_LEFT_TO_A_GRAMMAR = 0.5


@dataclass(frozen=True)
class WordClass:
    """A value is one of `phrases` or, with the remaining probability, a run of `words`."""

    phrases: dict[Phrase, float]
    words: dict[str, float]
    """Each word's probability of starting a new value."""
    go_on: float
    """The probability that a new value has another word."""

    @cached_property
    def prefixes(self) -> dict[Phrase, float]:
        return prefix_masses(self.phrases)

    @cached_property
    def unlisted(self) -> float:
        return sum(self.words.values())

    @property
    def vocabulary(self) -> set[str]:
        return set(self.words).union(*self.phrases)


def class_name(slot_type: SlotType) -> str:
    """The class's name in the n-gram. The brackets keep it apart from every spoken word."""
    return f"[{slot_type.name}]"


def class_sentences(corpus: Corpus, classes: Mapping[str, SlotType]) -> list[list[str]]:
    """Returns the sentences with a class's name in place of each value of a slot in `classes`."""
    sentences = []
    for sentence in corpus.sentences:
        items: list[str] = []
        for word in sentence.labelled_words(corpus.language):
            if word.role is not Role.VALUE or word.name not in classes:
                items.append(word.word)
            elif not word.continues:
                items.append(class_name(classes[word.name]))
        sentences.append(items)
    return sentences


def word_class(slot_type: SlotType) -> WordClass:
    listed = slot_type.probabilities()
    if not slot_type.grammar and slot_type.has_lookup:
        return WordClass(listed, {}, 0.0)
    words = Counter(word for phrase in listed for word in phrase)
    go_on = (words.total() - len(listed) + 0.5) / (words.total() + 1)
    if slot_type.grammar:
        words.update(sorted(set(_grammar_words(slot_type.grammar, slot_type.language))))
        unlisted = _LEFT_TO_A_GRAMMAR if listed else 1.0
        unseen = {UNKNOWN_WORD: 1.0}
    else:
        unlisted = slot_type.novelty
        unseen = _unseen_counts(words, slot_type.language)
    weights = {word: words[word] + unseen.get(word, 0.0) for word in (*words, *unseen)}
    total = sum(weights.values())
    return WordClass(
        {phrase: probability * (1 - unlisted) for phrase, probability in listed.items()},
        {word: unlisted * weight / total for word, weight in weights.items()},
        go_on,
    )


def _unseen_counts(seen: Counter[str], language: Language) -> dict[str, float]:
    """Witten-Bell counts for unseen words. ``<unk>`` gets that of all unknown words together."""
    new_words, novelty = NewWords(seen, language), len(seen) + 1
    counts = {word: novelty * new_words.probability(word) for word in new_words.words}
    counts[UNKNOWN_WORD] *= UNKNOWN_VOCABULARY
    return counts


def _grammar_words(grammar: TypeGrammar, language: Language) -> Iterator[str]:
    waiting, seen = [grammar.expression], set()
    while waiting:
        if id(node := waiting.pop()) in seen:
            continue
        seen.add(id(node))
        waiting += children(node)
        if isinstance(node, Words):
            yield from language.spoken_words(node.text)
        elif isinstance(node, Reference):
            waiting.append(grammar.rules[node.rule])
        elif isinstance(node, Entity) and node.name != FREE_TEXT:
            waiting.append(entity_grammar(node.name, language))
