"""Training the SSLM's n-grams by EM."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from semdec.data_prep.corpus import Corpus
from semdec.lm.choices import Smoothing
from semdec.lm.slot_values import SlotType
from semdec.lm.sslm.alignments import END, Alignments, Context, Part
from semdec.lm.sslm.interpolation import Interpolation, Mixture, View
from semdec.lm.sslm.schema import NO_INTENT, task_slots
from semdec.symbols import UNKNOWN_VOCABULARY

log = logging.getLogger(__name__)

ITERATIONS = 15
END_SHARE = 0.5
"""How often an n-gram ends, when nothing is known of it."""


class Views(NamedTuple):
    """The levels of an interpolation, in the groups that become states of the network."""

    bigram: list[View]
    unigram: list[View]
    shared: list[View]


@dataclass(frozen=True)
class Ngrams:
    interpolation: Interpolation
    views: Views

    def bigram(self, context: Context) -> Mixture:
        return self.interpolation.mixture(context, slice(len(self.views.bigram)))

    def unigram(self, context: Context) -> Mixture:
        first = len(self.views.bigram)
        return self.interpolation.mixture(context, slice(first, first + len(self.views.unigram)))

    def shared(self, context: Context) -> Mixture:
        return self.interpolation.mixture(
            context, slice(len(self.views.bigram + self.views.unigram), None)
        )

    def visits(self, context: Context, is_bigram: bool) -> float:
        """How often the training sentences were in this very state."""
        return self.interpolation.count(context, 0 if is_bigram else len(self.views.bigram))


@dataclass(frozen=True)
class Sslm:
    task_priors: dict[str, float]
    task_slots: dict[str, list[str]]
    types: Mapping[str, SlotType]
    words: Ngrams
    slots: Ngrams
    vocabulary: list[str]
    """The words of the commands, preambles and post-ambles."""
    smoothing: Smoothing
    log_likelihoods: list[float]
    """After each iteration: of the training sentences or, if smoothed, of the deleted folds."""


def train_sslm(
    corpus: Corpus, types: Mapping[str, SlotType], order: int, smoothing: Smoothing
) -> Sslm:
    tasks = task_slots(corpus, types)
    alignments = Alignments(corpus.sentences, corpus.language, order)
    is_step = np.array([event.context.part is Part.SLOTS for event in alignments.events])
    word_events = [event for event in alignments.events if event.context.part is not Part.SLOTS]
    step_events = [event for event in alignments.events if event.context.part is Part.SLOTS]
    vocabulary = sorted({event.outcome for event in word_events} - {END})

    word_base = step_base = None
    if smoothing != "none":
        size = UNKNOWN_VOCABULARY if smoothing == "shared" else len(vocabulary) + 1
        word_base = np.array(
            [END_SHARE if e.outcome == END else (1 - END_SHARE) / size for e in word_events]
        )
        step_base = np.array([1 / (len(tasks[event.context.task]) + 1) for event in step_events])
    word_views, step_views = _word_views(order, smoothing), _step_views(smoothing)
    words = Interpolation(word_events, list(chain(*word_views)), word_base)
    steps = Interpolation(step_events, list(chain(*step_views)), step_base)

    probabilities = np.ones(len(is_step))  # uniform n-grams make every alignment equally likely
    counts, _ = alignments.expected_counts(probabilities)
    log_likelihoods = []
    for iteration in range(1, ITERATIONS + 1):
        probabilities[~is_step] = words.reestimate(counts[~is_step])
        probabilities[is_step] = steps.reestimate(counts[is_step])
        counts, log_likelihood = alignments.expected_counts(probabilities)
        log_likelihoods.append(log_likelihood)
        log.debug("EM iteration %d: log-likelihood %.2f", iteration, log_likelihood)
    words.finish(counts[~is_step])
    steps.finish(counts[is_step])

    sentences = Counter(sentence.intent or NO_INTENT for sentence in corpus.sentences)
    priors = {task: count / sentences.total() for task, count in sentences.items()}
    ngrams = Ngrams(words, word_views), Ngrams(steps, step_views)
    return Sslm(priors, tasks, types, *ngrams, vocabulary, smoothing, log_likelihoods)


def _word_views(order: int, smoothing: Smoothing) -> Views:
    """Returns the levels that tie an n-gram to its slot's in other tasks, and its outer slot's."""
    units: list[View] = [lambda c: (c.part, c.task, c.slot)]
    shared: list[View] = []
    if smoothing == "shared":
        units += [lambda c: (c.part, c.slot), lambda c: (c.part, c.slot.partition(".")[0])]
        shared += [lambda c: c.task, lambda c: None]
    bigrams = [_with_previous(unit) for unit in units] if order > 1 else []
    return Views(bigrams, [] if bigrams and smoothing == "none" else units, shared)


def _step_views(smoothing: Smoothing) -> Views:
    tasks: list[View] = [lambda c: c.task]
    if smoothing == "shared":
        tasks.append(lambda c: None)
    return Views(
        [_with_previous(task) for task in tasks], [] if smoothing == "none" else tasks[:1], []
    )


def _with_previous(view: View) -> View:
    return lambda context: (view(context), context.previous)
