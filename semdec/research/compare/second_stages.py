"""Analysers and rescoring models, each trained on first use, with its answers cached."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from semdec.data_prep.corpus import Corpus
from semdec.decode.decoder import Decoder
from semdec.decode.text.search import ungrouped
from semdec.lm.ngram.word_ngram import Ngram, train_ngram
from semdec.options import SearchOptions
from semdec.research.compare.first_passes import path_result
from semdec.research.compare.systems import SSLM_ON_TEXT
from semdec.research.rescoring.registry import Trainer
from semdec.results import Result, Seconds
from semdec.storage.parts import ModelParts
from semdec.symbols import Action, Mark, Symbol

_LEAST_LOG_PROBABILITY = -1000.0


class Understood(NamedTuple):
    frame: dict[str, Any]
    log_probability: float


class SecondStages:
    def __init__(self, corpus: Corpus, sslm: ModelParts | None) -> None:
        """`sslm` may be None if no system has an analyser or outside transcripts."""
        self._corpus, self._sslm_parts = corpus, sslm
        self.language = corpus.language
        trainer = Trainer(corpus)
        self._analyser, self._rescorer = trainer.analyser, trainer.train
        self._times: defaultdict[str, list[Seconds]] = defaultdict(list)
        self.understand, self.rescore = cache(self._understand), cache(self._rescore)

    def __reduce__(self) -> tuple[object, ...]:
        """Leaves the trained models out of a pickle: each worker trains those that it needs."""
        return SecondStages, (self._corpus, self._sslm_parts)

    @cached_property
    def task_ngram(self) -> Ngram:
        """A trigram of the corpus, whose vocabulary also has the words of its lists and types."""
        assert self._sslm_parts
        sentences = self._corpus.spoken_sentences()
        return train_ngram(sentences, 3, vocabulary=self._sslm_parts.network.vocabulary)

    def time_per_sentence(self, name: str | None) -> Seconds:
        times = self._times[name or ""]
        return sum(times) / max(len(times), 1)

    def perplexity(self, name: str, sentences: Iterable[tuple[str, ...]]) -> float | None:
        """Returns a rescoring model's perplexity on the sentences that have no unknown word."""
        known = [words for words in sentences if self._vocabulary.issuperset(words)]
        if not (known and self._rescorer(name).has_perplexity):
            return None
        total = sum(self.rescore(name, " ".join(words)) for words in known)
        return math.exp(-total / sum(len(words) + 1 for words in known))

    def _rescore(self, name: str, text: str) -> float:
        model, started = self._rescorer(name), time.thread_time()
        score = float(model.log_probabilities(tuple(text.split())).sum())
        self._times[name].append(time.thread_time() - started)
        return score

    def _understand(self, name: str, text: str) -> Understood:
        decoder, words = self._sslm, tuple(text.split())
        analyser = None if name == SSLM_ON_TEXT else self._analyser(name)
        started = time.thread_time()
        if analyser:
            labelled, intent, score, _ = analyser.analyse(words)
            path: list[Symbol] = [Mark(Action.INTENT, intent), *labelled] if intent else [*labelled]
        else:
            path, score = self._sslm_path(words)
        result = path_result(path, decoder.parts) if words and path else Result("", "no_match")
        if analyser and self._corpus.declarations:
            result = self._with_typed_values(result, words)
        self._times[name].append(time.thread_time() - started)
        return Understood(result.to_dict(), max(score, _LEAST_LOG_PROBABILITY))

    def _sslm_path(self, words: tuple[str, ...]) -> tuple[list[Symbol], float]:
        path, cost = self._sslm.typed.search.best_path(ungrouped(words), SearchOptions())
        return path, -cost

    def _with_typed_values(self, result: Result, words: tuple[str, ...]) -> Result:
        """Returns the result with values from G's grammars: a tagger finds only their words."""
        typed = self._sslm.parse("", " ".join(words), SearchOptions(sensitivity=1)).slots
        values = {(slot.name, slot.text): slot.value for slot in typed}
        slots = (replace(s, value=values.get((s.name, s.text), s.value)) for s in result.slots)
        return replace(result, slots=tuple(slots))

    @cached_property
    def _sslm(self) -> Decoder:
        """The SSLM's decoder. It reads every analyser's labels, so all have the same synonyms."""
        assert self._sslm_parts
        return Decoder(self._sslm_parts)

    @cached_property
    def _vocabulary(self) -> frozenset[str]:
        return frozenset(word for words in self._corpus.spoken_sentences() for word in words)
