"""What the conditional taggers see of each word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from semdec.data_prep.corpus import Corpus
from semdec.nlu.taggers.analysis import Stored, Words
from semdec.nlu.taggers.features.gazetteer import Gazetteer, gazetteer_of
from semdec.nlu.taggers.features.intents import IntentChooser, train_intent_chooser
from semdec.nlu.taggers.training_text import Example
from semdec.nlu.taggers.trees import chunks_of
from semdec.symbols import Role

_REACH = 6


@dataclass(frozen=True)
class WordFeatures:
    gazetteer: Gazetteer
    first_guess: IntentChooser

    def of(self, words: Words, intent: str | None = None) -> list[list[str]]:
        """Returns each word's features. An intent that is not given is guessed."""
        return self._features(words, intent or self.first_guess.choose_from_words(words), {})

    def of_example(self, example: Example) -> list[list[str]]:
        """Returns training features, with the sentence's values held out of the gazetteer.

        Otherwise every training value would match, and the tagger would learn to trust it blindly.
        """
        held_out = Counter(
            tuple(symbol.word for symbol in chunk)
            for chunk in chunks_of(example.labelled)
            if chunk[0].role is Role.VALUE
        )
        return self._features(example.words, example.intent, held_out)

    def _features(
        self, words: Words, intent: str | None, held_out: Mapping[Words, int]
    ) -> list[list[str]]:
        marks, classes = self._known_values(words, held_out)
        padded = ("<s>", "<s>", *words, "</s>", "</s>")
        classed = ("<s>", "<s>", *classes, "</s>", "</s>")
        features = []
        for position, word in enumerate(words):
            second_last, last, _, following, second_next = padded[position : position + 5]
            before = classed[max(0, position + 2 - _REACH) : position + 2]
            after = classed[position + 3 : position + 3 + _REACH // 2]
            here = [
                f"intent={intent}",
                f"word={word}",
                f"word,intent={word} {intent}",
                f"prefix={word[:3]}",
                f"suffix={word[-3:]}",
                f"-1={last}",
                f"-1,intent={last} {intent}",
                f"-2={second_last}",
                f"+1={following}",
                f"+1,intent={following} {intent}",
                f"+2={second_next}",
                f"-1,0={last} {word}",
                f"0,+1={word} {following}",
                f"class-2,-1={before[-2]} {before[-1]}",
                f"class-1,0={before[-1]} {classes[position]}",
                f"class0,+1={classes[position]} {after[0]}",
                f"class+1,+2={after[0]} {after[1]}",
                *(f"before={unit}" for unit in before),
                *(f"after={unit}" for unit in after),
                *(marks[position] or ["unlisted"]),
            ]
            features.append(list(dict.fromkeys(here)))
        return features

    def _known_values(
        self, words: Words, held_out: Mapping[Words, int]
    ) -> tuple[list[list[str]], list[str]]:
        """Returns each word's places in matches, and its class: a match's type, or the word."""
        marks: list[list[str]] = [[] for _ in words]
        classes, longest = list(words), [0] * len(words)
        for start, end, counts in self.gazetteer.matches(words):
            discount = held_out.get(words[start:end], 0)
            types = [name for name, count in counts.items() if count > discount]
            for position in range(start, end) if types else ():
                place = f"{'I' if position > start else 'B'}{'E' if position == end - 1 else ''}"
                marks[position] += [f"listed={place} {name}" for name in types]
                if end - start > longest[position]:
                    longest[position] = end - start
                    classes[position] = f"[{place} {max(types, key=counts.__getitem__)}]"
        return marks, classes

    def stored(self) -> Stored:
        return {"gazetteer": self.gazetteer.stored(), "first_guess": self.first_guess.stored()}

    @classmethod
    def restore(cls, stored: Stored) -> WordFeatures:
        return cls(
            Gazetteer.restore(stored["gazetteer"]), IntentChooser.restore(stored["first_guess"])
        )


def train_word_features(corpus: Corpus) -> WordFeatures:
    return WordFeatures(gazetteer_of(corpus), train_intent_chooser(corpus, from_labels=False))
