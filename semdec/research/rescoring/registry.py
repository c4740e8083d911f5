"""Trains rescoring models by name."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from semdec.data_prep.corpus import Corpus
from semdec.errors import SemdecError, UsageError
from semdec.lm.ngram.class_ngram import train_class_ngram
from semdec.lm.ngram.word_ngram import train_ngram
from semdec.lm.slot_values import slot_types
from semdec.nlu.taggers.analysis import Analyser, Words
from semdec.research.analysers.registry import ANALYSERS
from semdec.research.rescoring.bracketing import Bracketer
from semdec.research.rescoring.class_vocabulary import ClassVocabulary, class_vocabulary
from semdec.research.rescoring.combination import Linear, LogLinear, em_weights, mixed_events
from semdec.research.rescoring.concept_sequence import train_concept_sequence
from semdec.research.rescoring.joint_model import train_joint_model
from semdec.research.rescoring.names import LINEAR, LOG_LINEAR, simple_names
from semdec.research.rescoring.sentence_model import SentenceModel
from semdec.research.rescoring.tied_mixture import train_tied_mixture, train_word_mixtures
from semdec.research.rescoring.two_level import train_two_level

VARIANCE = 3.0
CONCEPT_WEIGHT = 0.2
_FOLDS = 10
_ENOUGH_HELD_OUT = 100


class Trainer:
    """Trains each model and each shared part once.

    `states` has a dialogue state for each sentence. Without `held_out` sentences, a mixture's
    weights come from tenths of the corpus, each scored by parts trained on the rest.
    """

    def __init__(
        self,
        corpus: Corpus,
        *,
        held_out: Sequence[Words] = (),
        states: Sequence[str | None] | None = None,
        variance: float | None = None,
    ) -> None:
        if not corpus.sentences:
            raise SemdecError("a rescoring model needs sentences, and the corpus has none")
        self._sentences = corpus.spoken_sentences()
        self._states = [None] * len(self._sentences) if states is None else states
        if len(self._states) != len(self._sentences):
            raise UsageError(f"{len(self._states)} states for {len(self._sentences)} sentences")
        self._corpus, self._held_out, self._variance = corpus, held_out, variance
        self._analysers: dict[str, Analyser] = {}
        self._bracketers: dict[str, Bracketer] = {}
        self._models: dict[str, SentenceModel] = {}

    def train(self, name: str) -> SentenceModel:
        """Returns the model of a name: one of `NAMES`, ``a+b`` (a mixture) or ``a*b`` (log-linear,
        with equal weights). ``melm2:wfst`` chooses the analyser.
        """
        for _, analyser in simple_names(name):
            if analyser is not None and analyser not in ANALYSERS:
                known = ", ".join(ANALYSERS)
                raise UsageError(f"no analyser is named {analyser!r}; known: {known}")
        if name not in self._models:
            self._models[name] = self._combined(name)
        return self._models[name]

    def analyser(self, name: str) -> Analyser:
        if name not in self._analysers:
            self._analysers[name] = ANALYSERS[name](self._corpus)
        return self._analysers[name]

    def _combined(self, name: str) -> SentenceModel:
        if LINEAR in name:
            names = name.split(LINEAR)
            by_word = LOG_LINEAR not in name and not any(a for _, a in simple_names(name))
            events = [
                mixed_events([trainer.train(part) for part in names], words, state, by_word)
                for trainer, words, state in self._unseen
            ]
            weights = em_weights(np.hstack(events))
            return Linear([self.train(part) for part in names], weights, by_word)
        if LOG_LINEAR in name:
            parts = [self.train(part) for part in name.split(LOG_LINEAR)]
            return LogLinear(parts, [1 / len(parts)] * len(parts))
        [(model, analyser)] = simple_names(name)
        return self._lexical(model) if analyser is None else self._semantic(model, analyser)

    def _lexical(self, name: str) -> SentenceModel:
        if name == "class-trigram":
            return train_class_ngram(self._corpus, 3)
        if name == "trigram":
            types = slot_types(self._corpus).values()
            listed = {word for slot_type in types for phrase in slot_type.counts for word in phrase}
            return train_ngram(self._sentences, 3, vocabulary=listed)
        if name == "gmlm":
            return train_word_mixtures(self._sentences)
        return train_tied_mixture(self._sentences)

    def _semantic(self, name: str, analyser: str) -> SentenceModel:
        if analyser not in self._bracketers:
            self._bracketers[analyser] = Bracketer(self.analyser(analyser), self._vocabulary)
        bracketer = self._bracketers[analyser]
        if name == "concept":
            concepts = train_concept_sequence(bracketer, self._sentences)
            return LogLinear([self.train("class-trigram"), concepts], [1, CONCEPT_WEIGHT])
        variance = VARIANCE if self._variance is None else self._variance
        if name == "two-level":
            return train_two_level(bracketer, self._sentences, self._states, variance)
        return train_joint_model(name, bracketer, self._sentences, self._states, variance)

    @cached_property
    def _vocabulary(self) -> ClassVocabulary:
        return class_vocabulary(self._corpus)

    @cached_property
    def _unseen(self) -> list[tuple[Trainer, Words, str | None]]:
        """Sentences and their states, each with a trainer that has not seen it."""
        if self._held_out:
            return [(self, words, None) for words in self._held_out]
        if (count := len(self._sentences)) < 2:
            raise SemdecError("interpolation needs at least two sentences, to hold one out")
        order = random.Random(0).sample(range(count), count)
        unseen: list[tuple[Trainer, Words, str | None]] = []
        for fold in range(min(_FOLDS, count)):
            kept = sorted(set(order).difference(aside := order[fold::_FOLDS]))
            rest = replace(self._corpus, sentences=tuple(self._corpus.sentences[n] for n in kept))
            trainer = Trainer(rest, states=[self._states[n] for n in kept], variance=self._variance)
            unseen += [(trainer, self._sentences[n], self._states[n]) for n in aside]
            if len(unseen) >= _ENOUGH_HELD_OUT:
                break
        return unseen
