"""The intent of a sentence, for models that only label words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from semdec.data_prep.corpus import Corpus, Segment
from semdec.nlu.intent.classifier import IntentClassifier, restored_classifier
from semdec.nlu.intent.max_margin import train_max_margin
from semdec.nlu.taggers.analysis import Stored
from semdec.symbols import LabelledWord


@dataclass(frozen=True)
class IntentChooser:
    classifier: IntentClassifier

    def choose(self, labelled: Sequence[LabelledWord]) -> str | None:
        """Returns the likeliest intent, or None if the corpus had no intents."""
        scores = self.classifier.scores(labelled)
        return max(scores, key=scores.__getitem__, default=None)

    def choose_from_words(self, words: Sequence[str]) -> str | None:
        return self.choose([LabelledWord(word) for word in words])

    def stored(self) -> Stored:
        return {**self.classifier.names(), **self.classifier.arrays()}

    @classmethod
    def restore(cls, stored: Stored) -> IntentChooser:
        return cls(restored_classifier(stored))


def train_intent_chooser(corpus: Corpus, from_labels: bool = True) -> IntentChooser:
    """Without `from_labels` it expects plain words, so that no error of a tagger misleads it."""
    sentences = [
        sentence if from_labels else replace(sentence, segments=(Segment(sentence.text),))
        for sentence in corpus.sentences
    ]
    if classifier := train_max_margin(replace(corpus, sentences=tuple(sentences))):
        return IntentChooser(classifier)
    sole = tuple({sentence.intent for sentence in sentences if sentence.intent})
    biases, evidence = np.zeros(len(sole), np.float32), np.zeros((0, len(sole)), np.float32)
    return IntentChooser(IntentClassifier(sole, {}, biases, evidence))
