"""Cross-validation: each of a corpus's examples, parsed by a model built without it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from semdec.building.learning import entities_for, learned_parts
from semdec.building.options import BuildOptions
from semdec.data_prep.corpus import (
    Corpus,
    LookupEntry,
    Requirement,
    Segment,
    Sentence,
    TypeDeclaration,
)
from semdec.decode.text.typed import path_finder
from semdec.errors import Place
from semdec.languages.entities import FREE_TEXT
from semdec.model import Model
from semdec.options import SearchOptions
from semdec.results import Result
from semdec.storage.parts import Example, ModelParts
from semdec.symbols import Role

FOLDS = 5
_PLACE = Place("the model's examples")


def held_out_results(parts: ModelParts, options: SearchOptions) -> Iterator[tuple[Example, Result]]:
    """Yields each example with its result. An intent's only example is never held out."""
    shuffled = Random(0).sample(parts.examples, len(parts.examples))
    ordered = sorted(shuffled, key=lambda e: e.intent)
    wording = parts.interpreter.wording
    encoder = wording and wording.neighbours and wording.neighbours.encoder
    for fold in range(FOLDS):
        kept = [e for n, e in enumerate(ordered) if n % FOLDS != fold]
        intents = {e.intent for e in kept}
        if not (held := [e for e in ordered[fold::FOLDS] if e.intent in intents]):
            continue
        corpus = _corpus(kept + [e for e in ordered if e.intent not in intents], parts)
        entities, settings = entities_for([corpus], corpus.language), BuildOptions(tagger="none")
        built = learned_parts(corpus, entities, settings, path_finder, lambda *_: encoder or None)
        model = Model(built)
        for example in held:
            yield example, model.parse(_sentence(example).text, options=options)


def _corpus(examples: Sequence[Example], parts: ModelParts) -> Corpus:
    """Returns a fold's corpus. Closed slots list the held-out values too, as the model's do."""
    wording, required = parts.interpreter.wording, parts.interpreter.required_slots
    kinds, sentences = wording.slots if wording else {}, tuple(map(_sentence, examples))
    listed = (
        LookupEntry(slot, text, text)
        for example in parts.examples
        for text, slot in example.parts
        if kinds.get(slot) == "closed"
    )
    said = {(e.intent, slot) for e in examples for _, slot in e.parts}
    return Corpus(
        sentences,
        tuple(dict.fromkeys(listed)),
        declarations=tuple(
            TypeDeclaration(slot, FREE_TEXT, _PLACE, may_be_unused=True)
            for slot, kind in kinds.items()
            if kind == "free text"
        ),
        requirements=tuple(
            Requirement(name, tuple(s for s in required.get(name, ()) if (name, s) in said), _PLACE)
            for name in dict.fromkeys(e.intent for e in examples)
        ),
    ).in_language(parts.interpreter.language)


def _sentence(example: Example) -> Sentence:
    segments = (
        Segment(text, Role.VALUE, slot, slot) if slot else Segment(text)
        for text, slot in example.parts
    )
    return Sentence(tuple(segments), example.intent, _PLACE)
