"""Training a tagger, where cross-validation shows that it labels better than the network."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from random import Random

from semdec.data_prep.corpus import Corpus, Sentence
from semdec.graphs.network import Network
from semdec.lm.slot_values import SlotType
from semdec.nlu.reading import read_path
from semdec.nlu.taggers.parser import train_parser
from semdec.nlu.taggers.slot_tagger import SlotTagger
from semdec.symbols import LabelledWord, Role, Symbol, words_of

log = logging.getLogger(__name__)

PathFinder = Callable[[Network], Callable[[Sequence[str], str], list[Symbol]]]
"""Finds a network's best path for words and an intent. `building` may not import `decode`."""

_FOLDS = 5
_FEWEST_SENTENCES = 100
_USUAL_FOLD, _ENOUGH_HELD_OUT = 800, 600
# A network that labels this share of sentences right leaves the tagger nothing to win.
_GOOD_ENOUGH = 0.98
_LEAST_GAIN = 0.01


def train_tagger(corpus: Corpus, types: Mapping[str, SlotType]) -> SlotTagger:
    closed = {slot: t.entity or "" for slot, t in types.items() if not t.is_open}
    return SlotTagger(train_parser(corpus), closed)


def tagger_helps(
    corpus: Corpus, network_of: Callable[[Corpus], Network], path_finder: PathFinder
) -> bool:
    """Returns whether a tagger labels more held-out sentences right than the network does."""
    sentences = list(dict.fromkeys(corpus.sentences))
    if len(sentences) < _FEWEST_SENTENCES:
        return False
    Random(0).shuffle(sentences)
    language, count, by_network, by_tagger = corpus.language, 0, 0, 0
    spare = _spare_sentences(sentences)
    slots = {(s.intent, part.name) for s in sentences for part in s.segments}
    folds = max(_FOLDS, len(spare) // _USUAL_FOLD)
    for fold in filter(None, (spare[n::folds] for n in range(folds))):
        left_out = set(fold)
        rest = replace(corpus, sentences=tuple(s for s in corpus.sentences if s not in left_out))
        truths = [(s.labelled_words(language), s.intent or "") for s in fold]
        best_path, count = path_finder(network_of(rest)), count + len(fold)
        paths = (best_path(words_of(truth), intent) for truth, intent in truths)
        found = [_values(read_path(path, language).words) for path in paths]
        by_network += sum(f == _values(t) for f, (t, _) in zip(found, truths, strict=True))
        if by_network >= _GOOD_ENOUGH * count:
            return False
        label = train_parser(rest).label
        for network_values, (truth, intent) in zip(found, truths, strict=True):
            tagged = _values(label(words_of(truth), intent)[0])
            # As in decoding, the network's labels stay if the tagger uses another intent's slot.
            fits = all((intent, word.name) in slots for _, word in tagged)
            by_tagger += (tagged if fits else network_values) == _values(truth)
        if count >= _ENOUGH_HELD_OUT:
            break
    log.debug(
        "of %d held out, the network labels %d right, and a tagger %d", count, by_network, by_tagger
    )
    return by_tagger > by_network + _LEAST_GAIN * count


def _spare_sentences(sentences: Sequence[Sentence]) -> list[Sentence]:
    """Returns the sentences that can be held out, leaving every intent and slot an example."""
    seen: set[tuple[str | None, str]] = set()
    spare = []
    for sentence in sentences:
        kinds = {(sentence.intent, name) for name in ("", *(s.name for s in sentence.segments))}
        spare += [sentence] * (kinds <= seen)
        seen |= kinds
    return spare


def _values(labelled: Sequence[LabelledWord]) -> list[tuple[int, LabelledWord]]:
    return [(n, word) for n, word in enumerate(labelled) if word.role is Role.VALUE]
