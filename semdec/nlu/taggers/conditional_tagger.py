"""A flat analyser that models the labels given the words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from semdec.data_prep.corpus import Corpus
from semdec.nlu.taggers.analysis import Analysis, Stored, Words
from semdec.nlu.taggers.chain.linear_chain import LinearChain, Observed
from semdec.nlu.taggers.chain.tags import tag_of, tagged
from semdec.nlu.taggers.features.intents import IntentChooser, train_intent_chooser
from semdec.nlu.taggers.features.word_features import WordFeatures, train_word_features
from semdec.nlu.taggers.training_text import with_listed_values
from semdec.nlu.taggers.trees import tree_of
from semdec.symbols import LabelledWord


@dataclass(frozen=True)
class ConditionalTagger:
    features: WordFeatures
    chain: LinearChain
    intents: IntentChooser

    def analyse(self, words: Words) -> Analysis:
        tags, log_probability = self.chain.best(self.features.of(words))
        labelled = tagged(words, tags)
        intent = self.intents.choose(labelled)
        return Analysis(labelled, intent, log_probability, tree_of(labelled, intent, False))

    def stored(self) -> Stored:
        return {
            "features": self.features.stored(),
            "chain": self.chain.stored(),
            "intents": self.intents.stored(),
        }

    @classmethod
    def restore(cls, stored: Stored) -> ConditionalTagger:
        return cls(
            WordFeatures.restore(stored["features"]),
            LinearChain.restore(stored["chain"]),
            IntentChooser.restore(stored["intents"]),
        )


def train_conditional_tagger(
    corpus: Corpus,
    train_chain: Callable[[Sequence[Observed]], LinearChain],
    tag: Callable[[LabelledWord], str] = tag_of,
) -> ConditionalTagger:
    examples = with_listed_values(corpus)
    features = train_word_features(corpus)
    observed = [
        Observed(features.of_example(example), [tag(symbol) for symbol in example.labelled])
        for example in examples
    ]
    return ConditionalTagger(features, train_chain(observed), train_intent_chooser(corpus))
