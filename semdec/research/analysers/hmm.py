"""The ergodic HMM whose states are semantic labels (Bühler, Minker and Elciyanti, section 3)."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from semdec.data_prep.corpus import Corpus
from semdec.files.stored.stored_values import checked, checked_array
from semdec.lm.slot_values import slot_types
from semdec.nlu.taggers.analysis import Analysis, Stored, Words
from semdec.nlu.taggers.chain.tags import OUTSIDE, may_follow, restored_tags, tag_of, tagged
from semdec.nlu.taggers.chain.viterbi import Scores, best_path
from semdec.nlu.taggers.features.intents import IntentChooser, train_intent_chooser
from semdec.nlu.taggers.training_text import Example, examples_of, value_words_of
from semdec.nlu.taggers.trees import tree_of
from semdec.symbols import UNKNOWN_VOCABULARY, Role


@dataclass(frozen=True, eq=False)
class HmmTagger:
    tags: tuple[str, ...]
    """The tag of each state. Markers that were inferred are several states with the tag O."""
    vocabulary: dict[str, int]
    emissions: Scores
    """Log probabilities by word and state. The last row is for any one unknown word."""
    transitions: Scores
    endings: Scores
    """The log probability of ending in each state, and last of ending at the start."""
    intents: IntentChooser

    def analyse(self, words: Words) -> Analysis:
        emissions = self.emissions[[self.vocabulary.get(word, -1) for word in words]]
        emissions[-1:] += self.endings[:-1]
        path, score = best_path(emissions, self.transitions)
        labelled = tagged(words, [self.tags[state] for state in path])
        intent = self.intents.choose_from_words(words)
        log_probability = score if words else float(self.endings[-1])
        return Analysis(labelled, intent, log_probability, tree_of(labelled, intent, False))

    def stored(self) -> Stored:
        return {
            "tags": list(self.tags),
            "vocabulary": list(self.vocabulary),
            "emissions": self.emissions,
            "transitions": self.transitions,
            "endings": self.endings,
            "intents": self.intents.stored(),
        }

    @classmethod
    def restore(cls, stored: Stored) -> HmmTagger:
        tags = restored_tags(stored["tags"])
        words, count = checked(stored["vocabulary"], list[str], "vocabulary"), len(tags)
        return cls(
            tags,
            {word: row for row, word in enumerate(words)},
            checked_array(stored["emissions"], np.float64, "emissions", len(words) + 1, count),
            checked_array(stored["transitions"], np.float64, "transitions", count + 1, count),
            checked_array(stored["endings"], np.float64, "endings", count + 1),
            IntentChooser.restore(stored["intents"]),
        )


def train_hmm_tagger(corpus: Corpus) -> HmmTagger:
    """Estimates the HMM from relative frequencies, with Witten-Bell back-off."""
    examples = examples_of(corpus)
    has_markers = any(word.role is Role.MARKER for example in examples for word in example.labelled)
    paths = [[tag_of(symbol) for symbol in example.labelled] for example in examples]
    if not has_markers:
        paths = [_with_markers(path) for path in paths]
    emitted: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for example, path in zip(examples, paths, strict=True):
        for symbol, state in zip(example.labelled, path, strict=True):
            emitted[state][symbol.word] += 1
    shared, listed_paths = _shared_by_type(corpus, examples)
    for state, counts in emitted.items():
        if state[0] == "M":
            shared.setdefault(OUTSIDE, Counter(emitted.get(OUTSIDE, {}))).update(counts)
    states = sorted({OUTSIDE, *emitted, *shared})
    words = sorted({word for counts in (*emitted.values(), *shared.values()) for word in counts})
    vocabulary = {word: row for row, word in enumerate(words)}

    def counted(counts: Counter[str]) -> Scores:
        row = np.zeros(len(words) + 1)
        row[[vocabulary[word] for word in counts]] = list(counts.values())
        return row

    uniform = np.full(len(words) + 1, 1 / (len(words) + UNKNOWN_VOCABULARY))
    emissions = []
    for state in states:
        pool = shared.get(OUTSIDE if state[0] == "M" else state, Counter())
        emissions.append(_backed_off(counted(emitted[state]), _backed_off(counted(pool), uniform)))
    moves = _log_moves(states, paths, listed_paths)
    return HmmTagger(
        tuple(OUTSIDE if state[0] == "M" and not has_markers else state for state in states),
        vocabulary,
        np.log(np.stack(emissions, axis=1)),
        np.ascontiguousarray(moves[:, :-1]),
        moves[:, -1].copy(),
        train_intent_chooser(corpus, from_labels=False),
    )


def _with_markers(path: list[str]) -> list[str]:
    """Returns the tags with each null word before a value as a case marker, as in the paper."""
    return [
        f"M{following[1:]}" if tag == OUTSIDE and following[0] == "B" else tag
        for tag, following in pairwise([*path, OUTSIDE])
    ]


def _shared_by_type(
    corpus: Corpus, examples: list[Example]
) -> tuple[dict[str, Counter[str]], list[list[str]]]:
    """For each value state, the words of its whole type; and the states of listed-only values."""
    used = {
        word.name for example in examples for word in example.labelled if word.role is Role.VALUE
    }
    shared: defaultdict[str, Counter[str]] = defaultdict(Counter)
    listed: dict[tuple[str, ...], None] = {}
    for slot, slot_type in slot_types(corpus).items():
        for phrase, count in slot_type.counts.items() if slot in used else ():
            labelled = value_words_of(slot, phrase)
            for symbol in labelled:
                shared[tag_of(symbol)][symbol.word] += count + slot_type.has_lookup or 1
            if not count:
                listed[tuple(map(tag_of, labelled))] = None
    return dict(shared), list(map(list, listed))


def _log_moves(states: list[str], paths: list[list[str]], fragments: list[list[str]]) -> Scores:
    """Returns the log probabilities from each state or the start, to each state or the end."""
    index = {state: number for number, state in enumerate(states)}
    counts = np.zeros((len(states) + 1, len(states) + 1))
    for path in paths:
        for move in pairwise([-1, *map(index.__getitem__, path), -1]):
            counts[move] += 1
    for fragment in fragments:
        for move in pairwise(map(index.__getitem__, fragment)):
            counts[move] += 1
    allowed = np.column_stack([may_follow(states), np.ones(len(counts), bool)])
    unigrams = allowed * (counts.sum(axis=0) + 1)
    unigrams /= unigrams.sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore"):
        moves: Scores = np.log([_backed_off(*rows) for rows in zip(counts, unigrams, strict=True)])
    return moves


def _backed_off(counts: Scores, lower: Scores) -> Scores:
    kinds = max(1, int(np.count_nonzero(counts)))
    smoothed: Scores = (counts + kinds * lower) / (counts.sum() + kinds)
    return smoothed
