"""The statistical classer: one level of labels, chosen left to right (Erdogan 2005, 2.2)."""

from __future__ import annotations

from semdec.data_prep.corpus import Corpus
from semdec.nlu.taggers.chain.action_model import train_action_model
from semdec.nlu.taggers.conditional_tagger import ConditionalTagger, train_conditional_tagger


def train_classer(corpus: Corpus) -> ConditionalTagger:
    """Returns the classer. Its tags name whole slots, but its trees show only their types."""
    return train_conditional_tagger(corpus, train_action_model)
