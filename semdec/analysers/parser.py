"""The full parser: a classer finds typed values, and a second model builds the levels above."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from semdec.analysers.action_model import train_action_model
from semdec.analysers.analysis import Analysis, Stored, Words
from semdec.analysers.conditional_tagger import ConditionalTagger, train_conditional_tagger
from semdec.analysers.linear_chain import LinearChain, Observed
from semdec.analysers.tags import OUTSIDE, tag_of, tagged
from semdec.analysers.training_text import examples_of
from semdec.analysers.trees import chunks_of, tree_of, type_of
from semdec.data_prep.corpus import Corpus, Role
from semdec.lm.tokens import Token

Chunks = Sequence[Sequence[Token]]

_REACH = 4


@dataclass(frozen=True, eq=False)
class Parser:
    classer: ConditionalTagger
    attachments: LinearChain
    """Over the values alone. A tag names the labels between a value and the intent."""
    parents: dict[str, list[str]]
    """The attachments that each type can have."""

    def analyse(self, words: Words) -> Analysis:
        tags, log_classes = self.classer.chain.best(self.classer.features.of(words))
        chunks = chunks_of(tagged(words, tags))
        values = [chunk for chunk in chunks if chunk[0].role is Role.VALUE]
        permitted = np.array([self._permitted[value[0].name] for value in values], bool)
        parents, log_parents = self.attachments.best(
            _value_features(chunks), permitted.reshape(len(values), len(self.attachments.tags))
        )
        for value, parent in zip(values, parents, strict=True):
            if parent != OUTSIDE:
                value[:] = [token._replace(name=f"{parent[2:]}.{token.name}") for token in value]
        tokens = tuple(token for chunk in chunks for token in chunk)
        intent = self.classer.intents.choose(tokens)
        return Analysis(tokens, intent, log_classes + log_parents, tree_of(tokens, intent, True))

    @cached_property
    def _permitted(self) -> dict[str, NDArray[np.bool_]]:
        return {name: np.isin(self.attachments.tags, tags) for name, tags in self.parents.items()}

    def stored(self) -> Stored:
        return {
            "classer": self.classer.stored(),
            "attachments": self.attachments.stored(),
            "parents": self.parents,
        }

    @classmethod
    def restore(cls, stored: Stored) -> Parser:
        return cls(
            ConditionalTagger.restore(stored["classer"]),
            LinearChain.restore(stored["attachments"]),
            stored["parents"],
        )


def train_parser(corpus: Corpus) -> Parser:
    observed = []
    parents: dict[str, set[str]] = {}
    for example in examples_of(corpus):
        chunks = chunks_of(example.tokens)
        slots = [chunk[0].name for chunk in chunks if chunk[0].role is Role.VALUE]
        observed.append(Observed(_value_features(chunks), [_attachment(slot) for slot in slots]))
        for slot in slots:
            parents.setdefault(type_of(slot), set()).add(_attachment(slot))
    return Parser(
        train_conditional_tagger(corpus, train_action_model, _class_tag),
        train_action_model(observed),
        {name: sorted(tags) for name, tags in parents.items()},
    )


def _class_tag(token: Token) -> str:
    return tag_of(token._replace(name=type_of(token.name)) if token.role is Role.VALUE else token)


def _attachment(slot: str) -> str:
    return f"B-{slot.rpartition('.')[0]}" if "." in slot else OUTSIDE


def _value_features(chunks: Chunks) -> list[list[str]]:
    """The parser sees the classer's output: words, with a type in place of each value."""
    units = [f"[{type_of(c[0].name)}]" if c[0].role is Role.VALUE else c[0].word for c in chunks]
    padded = ["<s>", "<s>", *units, "</s>", "</s>"]
    features = []
    for position, chunk in enumerate(chunks):
        if chunk[0].role is not Role.VALUE:
            continue
        second_last, last, unit, following, second_next = padded[position : position + 5]
        earlier = units[:position]
        near = earlier[-_REACH:]
        cues = [
            f"-1={last}",
            f"-2,-1={second_last} {last}",
            f"+1={following}",
            f"+1,+2={following} {second_next}",
            f"-1,+1={last} {following}",
            f"repeated={unit in earlier}",
            *(f"near={word}" for word in near),
            *(f"earlier={word[:5]}" for word in earlier if word[0] != "["),
        ]
        here = [
            unit,
            f"value={' '.join(token.word for token in chunk)}",
            *cues,
            *(f"{unit} {cue}" for cue in cues),
            *(f"{unit} later={word}" for word in units[position + 1 : position + 1 + _REACH]),
        ]
        features.append(list(dict.fromkeys(here)))
    return features
