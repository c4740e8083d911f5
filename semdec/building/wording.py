"""Learning how a corpus words its intents, and how much its examples differ from each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from random import Random

import numpy as np

from semdec.acceptance.scorer import Acceptance, shipped_for_text
from semdec.data_prep.corpus import Corpus
from semdec.languages.entities import FREE_TEXT
from semdec.lm.slot_values import SlotType
from semdec.nlu.intent.neighbours import train_neighbours
from semdec.nlu.intent.sentence_encoder import SentenceEncoder
from semdec.nlu.wording.examples import SlotKind, Wording, spaced, units_of
from semdec.nlu.wording.likeness import Closeness, Likeness
from semdec.nlu.wording.outline import Units
from semdec.nlu.wording.profile import Profile
from semdec.symbols import LabelledWord

_FOLDS = 10
_MOST_HELD_OUT = 600
_EXAMPLES_TO_LOOSEN, _ODDEST_EXAMPLES = 8, 0.5
"""Given the first number of examples per intent, the acceptance weights are loosened until they
refuse only the second number of held-out examples per intent."""
_GROWING_NOVELTY = 0.2
"""Speech may give a new value to a slot with no list, if this share of its values are new."""

_Example = tuple[str, tuple[LabelledWord, ...]]


def learn_wording(
    corpus: Corpus, types: Mapping[str, SlotType], encoder: SentenceEncoder | None
) -> tuple[Wording, Acceptance]:
    """Returns the examples, and the weights that accept a sentence by its likeness to them.

    Every sentence must have an intent.
    """
    language = corpus.language
    labelled = ((s.intent or "", tuple(s.labelled_words(language))) for s in corpus.sentences)
    examples = list(dict.fromkeys(labelled))
    by_intent: defaultdict[str, dict[Units, None]] = defaultdict(dict)
    for intent, words in examples:
        by_intent[intent][units_of(words)] = None
    wording = Wording(
        language,
        {intent: list(units) for intent, units in by_intent.items()},
        {slot: _kind(slot_type) for slot, slot_type in types.items()},
    )
    closeness: Mapping[_Example, Closeness] = dict.fromkeys(examples, Closeness())
    if encoder:
        wording, closeness = _with_neighbours(wording, examples, encoder)
    acceptance = shipped_for_text(has_encoder=encoder is not None)
    if (size := len(examples) / len(by_intent)) >= _EXAMPLES_TO_LOOSEN:
        held_out = list(_held_out(wording, closeness))
        acceptance = acceptance.admitting(held_out, _ODDEST_EXAMPLES / size)
    return wording, acceptance


def _kind(slot_type: SlotType) -> SlotKind:
    if slot_type.is_open:
        return "growing" if slot_type.novelty >= _GROWING_NOVELTY else "settled"
    return "free text" if slot_type.entity == FREE_TEXT else "closed"


def _with_neighbours(
    wording: Wording, examples: list[_Example], encoder: SentenceEncoder
) -> tuple[Wording, dict[_Example, Closeness]]:
    """Returns the wording with embeddings, and some examples' closeness to all the others."""
    numbers = {intent: n for n, intent in enumerate(wording.examples)}
    texts = {(intent, words): (wording.text(words), numbers[intent]) for intent, words in examples}
    # An intent's name serves as one more example of it.
    names = [(spaced(intent), n) for intent, n in numbers.items()]
    neighbours, kept = train_neighbours(encoder, [*texts.values(), *names], len(numbers))
    wording, rows = (
        replace(wording, neighbours=neighbours),
        {text: n for n, text in enumerate(kept)},
    )
    placed, found = [example for example in examples if texts[example] in rows], {}
    for example in Random(0).sample(placed, min(len(placed), _MOST_HELD_OUT)):
        similarities = neighbours.rows @ neighbours.rows[row := rows[texts[example]]]
        similarities[row] = -1
        found[example] = wording.closeness(similarities, example[0])
    usual = round(float(np.median([c.near for c in found.values()] or [0])), 4)
    found = {example: c._replace(usual=usual) for example, c in found.items()}
    return replace(wording, usual_closeness=usual), found


def _held_out(wording: Wording, closeness: Mapping[_Example, Closeness]) -> Iterator[Likeness]:
    """Yields the likeness of sampled examples to their intent, each with its fold left out."""
    chosen, language = list(closeness), wording.language
    chosen = Random(0).sample(chosen, min(len(chosen), _MOST_HELD_OUT))
    for intent in wording.examples:
        sample = [example for example in chosen if example[0] == intent]
        whole = wording.profiles[intent]
        for fold in (sample[n::_FOLDS] for n in range(min(len(sample), _FOLDS))):
            outlines = [wording.outline(words) for _, words in fold]
            left_out = set(outlines)
            if rest := [other for other in whole.examples if other not in left_out]:
                profile = Profile(spaced(intent), rest, language)
                for example, outline in zip(fold, outlines, strict=True):
                    yield Likeness(outline, profile, wording.facts, closeness[example])
