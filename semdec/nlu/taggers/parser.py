"""The full parser: a classer finds typed values, and a second model builds the levels above."""

from __future__ import annotations

from dataclasses import dataclass

from semdec.data_prep.corpus import Corpus
from semdec.nlu.taggers.analysis import Analysis, Stored, Words
from semdec.nlu.taggers.attachments import Attachments, train_attachments
from semdec.nlu.taggers.chain.action_model import train_action_model
from semdec.nlu.taggers.chain.tags import tag_of, tagged
from semdec.nlu.taggers.conditional_tagger import ConditionalTagger, train_conditional_tagger
from semdec.nlu.taggers.training_text import examples_of
from semdec.nlu.taggers.trees import tree_of, type_of
from semdec.symbols import LabelledWord, Role


@dataclass(frozen=True)
class Parser:
    classer: ConditionalTagger
    """Its tags name types."""
    attachments: Attachments

    def analyse(self, words: Words) -> Analysis:
        labelled, log_probability = self.label(words)
        intent = self.classer.intents.choose(labelled)
        return Analysis(labelled, intent, log_probability, tree_of(labelled, intent, True))

    def label(
        self, words: Words, intent: str | None = None
    ) -> tuple[tuple[LabelledWord, ...], float]:
        """Returns the labelled words and their log probability, under `intent` or the likeliest."""
        tags, log_classes = self.classer.chain.best(self.classer.features.of(words, intent))
        labelled, log_parents = self.attachments.attach(tagged(words, tags))
        return labelled, log_classes + log_parents

    def stored(self) -> Stored:
        return {"classer": self.classer.stored(), "attachments": self.attachments.stored()}

    @classmethod
    def restore(cls, stored: Stored) -> Parser:
        classer = ConditionalTagger.restore(stored["classer"])
        types = (tag[2:] for tag in classer.chain.tags if tag[0] in "BI")
        return cls(classer, Attachments.restore(stored["attachments"], types))


def train_parser(corpus: Corpus) -> Parser:
    return Parser(
        train_conditional_tagger(corpus, train_action_model, _class_tag),
        train_attachments(examples_of(corpus)),
    )


def _class_tag(symbol: LabelledWord) -> str:
    return tag_of(
        symbol._replace(name=type_of(symbol.name)) if symbol.role is Role.VALUE else symbol
    )
