"""Finding the intents of a model that are confused, too thin, or easily misheard."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from semdec.data_prep.corpus import OUT_OF_SCOPE
from semdec.errors import UsageError
from semdec.evaluate.alignment import align
from semdec.evaluate.testing.cross_validation import held_out_results
from semdec.model import Model, decoder_of
from semdec.options import SearchOptions
from semdec.results import Result
from semdec.storage.parts import ModelParts

_FEWEST_EXAMPLES = 5
_LEAST_RECALL = 0.6
_DRAWS, _SAMPLES = 8, 100
"""Several draws, since one has each sentence once, and so misses its other meanings."""
_CLOSE_PHONES = 2

Words = tuple[str, ...]


class Trial(NamedTuple):
    intent: str
    text: str
    result: Result


@dataclass(frozen=True)
class Confusion:
    intent: str
    taken_for: str
    count: int
    example: str


@dataclass(frozen=True)
class ThinIntent:
    intent: str
    examples: int
    understood: int
    """Of those, when each was held out."""


@dataclass(frozen=True)
class SoundAlike:
    intents: tuple[str, str]
    sentences: tuple[str, str]


@dataclass(frozen=True)
class Review:
    is_held_out: bool
    """If not, the sentences were drawn from the network, and only ambiguous ones can fail."""
    sentences: int
    understood: int
    wrong_acts: int
    confused: list[Confusion]
    thin: list[ThinIntent]
    easily_misheard: list[SoundAlike]


def review(model: Model, options: SearchOptions) -> Review:
    parts = decoder_of(model).parts
    if parts.examples:
        texts = [(e.intent, " ".join(text for text, _ in e.parts)) for e in parts.examples]
        trials = [
            Trial(example.intent, " ".join(text for text, _ in example.parts), result)
            for example, result in held_out_results(parts, options)
        ]
    elif parts.interpreter.is_learned or not model.info()["intents"]:
        raise UsageError(
            "this model keeps no examples with intents: give a file of cases, or build it again"
        )
    else:
        drawn = (sample for seed in range(_DRAWS) for sample in model.samples(_SAMPLES, seed))
        texts = sorted({(sample.intent, sample.text) for sample in drawn if sample.intent})
        trials = [Trial(intent, text, model.parse(text, options=options)) for intent, text in texts]
    right = Counter(t.intent for t in trials if (t.result.intent or OUT_OF_SCOPE) == t.intent)
    confused = _confusions(trials)
    thin = [
        ThinIntent(intent, count, right[intent])
        for intent, count in sorted(Counter(e.intent for e in parts.examples).items())
        if intent != OUT_OF_SCOPE
        and (count < _FEWEST_EXAMPLES or right[intent] < _LEAST_RECALL * count)
    ]
    counts = len(trials), right.total(), sum(confusion.count for confusion in confused)
    return Review(bool(parts.examples), *counts, confused, thin, _sound_alikes(texts, parts))


def _confusions(trials: Iterable[Trial]) -> list[Confusion]:
    texts: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for intent, text, result in trials:
        if result.intent and result.intent != intent:
            texts[intent, result.intent].append(text)
    found = (Confusion(*pair, len(group), group[0]) for pair, group in sorted(texts.items()))
    return sorted(found, key=lambda confusion: -confusion.count)


def _sound_alikes(texts: Iterable[tuple[str, str]], parts: ModelParts) -> list[SoundAlike]:
    """Returns pairs of sentences of two intents that differ in one word, by a few phones."""
    lexicon = parts.lexicon.words if parts.lexicon else {}

    def phones(word: str) -> Sequence[str]:
        return next(iter(lexicon.get(word, ())), word)

    by_gap: defaultdict[tuple[Words, Words], dict[tuple[str, str], str]] = defaultdict(dict)
    for intent, text in sorted(texts):
        for before, word, after in _gaps(parts.interpreter.language.spoken_words(text)):
            by_gap[before, after].setdefault((intent, word), text)
    found: dict[tuple[str, str], tuple[str, str]] = {}
    for fillers in by_gap.values():
        for ((first, word), text), ((second, other), twin) in combinations(fillers.items(), 2):
            is_new = first != second and word != other and (first, second) not in found
            if is_new and align(phones(word), phones(other)).errors <= _CLOSE_PHONES:
                found[first, second] = text, twin
    return [SoundAlike(*pair) for pair in sorted(found.items())]


def _gaps(words: Words) -> Iterator[tuple[Words, str, Words]]:
    """Yields each word, and each gap as an empty word, with the words before and after it."""
    yield from ((words[:n], word, words[n + 1 :]) for n, word in enumerate(words))
    yield from ((words[:n], "", words[n:]) for n in range(len(words) + 1))
