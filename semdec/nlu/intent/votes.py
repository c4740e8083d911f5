"""The one combiner of evidence about an intent: a weighted sum that is about a log probability."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean

from semdec.nlu.intent.classifier import IntentClassifier
from semdec.nlu.taggers.slot_tagger import SlotTagger
from semdec.nlu.wording.examples import Wording
from semdec.nlu.wording.likeness import Closeness
from semdec.symbols import LabelledWord

_NETWORK_BESIDE_CLASSIFIER = 0.1
# With a sentence encoder, these weights hold for ten examples an intent. As the corpus grows, the
# network counts for more and the encoder for less.
_ENCODER, _CLASSIFIER, _NETWORK = 12.0, 0.3, 0.04
_USUAL_EXAMPLES, _GROWTH, _MOST_TRUST = 10, 0.18, 1.8


class Votes:
    """Of a linear classifier of words, and of the examples near a sentence encoder's vector."""

    def __init__(
        self,
        classifier: IntentClassifier | None,
        wording: Wording | None,
        tagger: SlotTagger | None,
    ) -> None:
        # A tagger bends its labels to the intent that it is told, so they are no evidence of that.
        self._ignores_labels = tagger is not None
        self._classifier = tagger.plain_classifier if tagger else classifier
        self._wording, self._neighbours = wording, wording and wording.neighbours
        self._classifier_weight, self._encoder_weight = 1.0, 0.0
        self.network_weight = _NETWORK_BESIDE_CLASSIFIER if classifier else 1.0
        """Of a path's cost in G, beside these votes."""
        if self._neighbours:
            self._similarities = lru_cache(maxsize=64)(self._neighbours.similarities)
        if wording and self._neighbours and classifier:
            size = fmean(map(len, wording.examples.values())) / _USUAL_EXAMPLES
            trust = min(max(size, 1) ** _GROWTH, _MOST_TRUST)
            self._classifier_weight = _CLASSIFIER * trust**0.5
            self._encoder_weight, self.network_weight = _ENCODER / trust**2, _NETWORK * trust**2

    def of(
        self, words: Sequence[LabelledWord], embedded: Sequence[LabelledWord] | None = None
    ) -> dict[str, float]:
        """Returns the votes for each intent. The encoder reads `embedded`, if they are given."""
        shown = [LabelledWord(word.word) for word in words] if self._ignores_labels else words
        scores = self._classifier.scores(shown) if self._classifier else {}
        votes = {intent: self._classifier_weight * score for intent, score in scores.items()}
        if self._wording and self._neighbours and self._encoder_weight:
            similarities = self._similarities(self._wording.text(embedded or words))
            near = self._neighbours.scores(similarities).tolist()
            for intent, score in zip(self._wording.examples, near, strict=True):
                votes[intent] = votes.get(intent, 0.0) + self._encoder_weight * score
        return votes

    def closeness(self, words: Sequence[LabelledWord], intent: str) -> Closeness:
        if not (self._wording and self._neighbours):
            return Closeness()
        return self._wording.closeness(self._similarities(self._wording.text(words)), intent)
