"""A linear-chain conditional random field. CRFsuite trains it; analysing needs only its weights."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from semdec.data_prep.corpus import Corpus
from semdec.errors import needing_extra
from semdec.nlu.taggers.chain.linear_chain import LinearChain, Observed, sparse_weights
from semdec.nlu.taggers.chain.tags import OUTSIDE, may_follow
from semdec.nlu.taggers.conditional_tagger import ConditionalTagger, train_conditional_tagger

_SETTINGS = {"c2": 0.05, "max_iterations": 50, "feature.possible_transitions": True}


def train_crf(corpus: Corpus) -> ConditionalTagger:
    return train_conditional_tagger(corpus, train_random_field)


def train_random_field(sequences: Sequence[Observed]) -> LinearChain:
    with needing_extra("compare", "training a CRF"):
        import pycrfsuite

    tags = tuple(sorted({OUTSIDE, *(tag for sequence in sequences for tag in sequence.tags)}))
    # CRFsuite gives its weights back as text, in which only plain names are safe.
    states = {tag: str(state) for state, tag in enumerate(tags)}
    rows: dict[str, int] = {}
    trainer = pycrfsuite.Trainer("lbfgs", _SETTINGS, verbose=False)
    for features, truth in sequences:
        numbered = [[str(rows.setdefault(name, len(rows))) for name in here] for here in features]
        trainer.append(numbered, [states[tag] for tag in truth])
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder) / "model")
        trainer.train(file)
        tagger = pycrfsuite.Tagger()
        with tagger.open(file):
            model = tagger.info()
    transitions = np.where(may_follow(tags), 0.0, -np.inf)
    for (previous, state), weight in model.transitions.items():
        transitions[int(previous), int(state)] += weight
    entries = np.array([(int(row), int(tag)) for row, tag in model.state_features], np.intp)
    values = np.array(list(model.state_features.values()))
    row_of, tag_of = entries.reshape(-1, 2).T
    kept, weights = sparse_weights(list(rows), row_of, tag_of, values)
    return LinearChain(tags, kept, weights, transitions, is_local=False)
