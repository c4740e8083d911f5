"""The annotated language model: a pair n-gram whose word classes are slots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from semdec.data_prep.corpus import Corpus, Sentence
from semdec.languages.language import Language
from semdec.lm.choices import Classes, Variant
from semdec.lm.ngram.pair_ngram import CLASS_WORD, Label, Pair, PairNgram
from semdec.lm.slot_values import Phrase, SlotType
from semdec.symbols import Role


@dataclass(frozen=True)
class AnnotatedModel:
    ngram: PairNgram
    classes: dict[str, SlotType | PairNgram]
    """What fills each slot that the n-gram sees as a single word."""


def estimate_annotated(
    corpus: Corpus, types: dict[str, SlotType], order: int, variant: Variant, classes: Classes
) -> AnnotatedModel:
    language, numbered = corpus.language, variant == "numbered"
    fillers: dict[str, SlotType | PairNgram] = {}
    for slot, slot_type in types.items():
        if slot_type.grammar or (slot_type.has_lookup and classes != "none"):
            fillers[slot] = slot_type
        elif classes == "all":
            fillers[slot] = _phrase_ngram(slot_type.counts, language, numbered)
    sentences = [
        list(_pairs(sentence, language, set(fillers), numbered)) for sentence in corpus.sentences
    ]
    return AnnotatedModel(PairNgram(sentences, language, order, variant == "context"), fillers)


def _pairs(
    sentence: Sentence, language: Language, class_slots: set[str], numbered: bool
) -> Iterator[Pair]:
    for segment in sentence.segments:
        words = language.spoken_words(segment.text)
        if segment.role is not Role.VALUE:
            yield from _run(words, Label(segment.role, segment.name), numbered)
        elif segment.name not in class_slots:
            yield from _run(words, Label(Role.VALUE, segment.name, 0, segment.slot_type), numbered)
        elif words:
            yield Pair(CLASS_WORD, Label(Role.VALUE, segment.name))


def _run(words: Phrase, label: Label, numbered: bool) -> Iterator[Pair]:
    """Pairs for words under one label. A value's first word always has a label of its own."""
    last_position = (
        len(words) if numbered and label.role is not Role.NULL else int(label.role is Role.VALUE)
    )
    for position, word in enumerate(words):
        yield Pair(word, label._replace(position=min(position, last_position)))


def _phrase_ngram(counts: Counter[Phrase], language: Language, numbered: bool) -> PairNgram:
    runs = [
        list(_run(phrase, Label(Role.VALUE), numbered))
        for phrase, count in counts.items()
        for _ in range(max(count, 1))
    ]
    return PairNgram(runs, language, order=2)
