"""Sentences that a model understands, to show what it is for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle, islice
from random import Random

from semdec.decode.decoder import Decoder
from semdec.decode.text.labelled import labelled_result
from semdec.graphs.sampling import sample_paths
from semdec.options import SearchOptions
from semdec.results import Result
from semdec.storage.parts import Example, ModelParts

_TRIES_FOR_EACH = 20


def samples(decoder: Decoder, count: int, seed: int) -> list[Result]:
    """Returns varied examples or, with none, random paths. A learned G's paths are nonsense."""
    parts = decoder.parts
    found: dict[str, Result] = {}
    for intent, text in islice(
        _varied_examples(parts, Random(seed)), max(count, 0) * _TRIES_FOR_EACH
    ):
        if len(found) < count and text not in found:
            result = decoder.parse(str(len(found) + 1), text, SearchOptions())
            if result.intent == intent:
                found[text] = result
    if found:
        return list(found.values())
    paths = enumerate(sample_paths(parts.network, count, seed), start=1)
    return [labelled_result(str(number), path, parts) for number, path in paths]


def _varied_examples(parts: ModelParts, rng: Random) -> Iterator[tuple[str, str]]:
    """Yields an example of each intent in turn, with other values where a slot has a list."""
    by_intent: defaultdict[str, list[Example]] = defaultdict(list)
    for example in parts.examples:
        by_intent[example.intent].append(example)
    interpreter = parts.interpreter
    kinds = interpreter.wording.slots if interpreter.wording else {}
    values = {s: [*known] for s, known in interpreter.values.items() if kinds.get(s) == "closed"}
    for intent in cycle(rng.sample(list(by_intent), len(by_intent))):
        pieces = rng.choice(by_intent[intent]).parts
        text = " ".join(rng.choice(values.get(slot) or [said]) for said, slot in pieces)
        yield intent, " ".join(interpreter.language.spoken_words(text))
