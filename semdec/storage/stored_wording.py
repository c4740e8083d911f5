"""How a model's examples and its sentence encoder are stored."""

from __future__ import annotations

from typing import Any, get_args

import numpy as np

from semdec.files.stored.archive import Arrays
from semdec.files.stored.stored_values import (
    checked,
    checked_array,
    checked_indices,
    checked_numbers,
)
from semdec.languages.language import Language
from semdec.nlu.intent.neighbours import Neighbours
from semdec.nlu.intent.sentence_encoder import SentenceEncoder
from semdec.nlu.wording.examples import SlotKind, Wording


def stored_wording(wording: Wording) -> tuple[dict[str, Any], Arrays]:
    fields = {"examples": wording.examples, "slots": wording.slots}
    if (neighbours := wording.neighbours) is None:
        return fields, {}
    encoder = neighbours.encoder
    return fields | {"encoder": encoder.name, "usual_closeness": wording.usual_closeness}, {
        "network": encoder.network,
        "tokenizer": encoder.tokenizer,
        "vectors": neighbours.vectors,
        "intent_of": neighbours.intent_of,
        "weights": neighbours.weights,
    }


def restored_wording(fields: dict[str, Any], arrays: Arrays, language: Language) -> Wording:
    """Returns the stored wording. Raises ValueError, KeyError or TypeError if it is damaged."""
    examples = checked(fields["examples"], dict[str, list[list[str]]], "examples")
    slots = checked(fields["slots"], dict[str, str], "kinds of slot")
    if not (examples and all(examples.values()) and {*slots.values()} <= {*get_args(SlotKind)}):
        raise ValueError("its examples are not whole")
    units = {intent: list(map(tuple, sentences)) for intent, sentences in examples.items()}
    known = language, units, slots
    if "encoder" not in fields:
        return Wording(*known)
    files = (checked_array(arrays[name], np.uint8, name, None) for name in ("network", "tokenizer"))
    vectors = checked_array(arrays["vectors"], np.float16, "vectors", None, None)
    if not (np.abs(vectors) <= 1).all():
        raise ValueError("its examples' vectors are out of range")
    neighbours = Neighbours(
        SentenceEncoder(checked(fields["encoder"], str, "encoder"), *files),
        vectors,
        checked_indices(arrays["intent_of"], len(units), "intent_of", len(vectors)),
        checked_numbers(arrays["weights"], np.float32, "weights", len(vectors), len(units)),
    )
    return Wording(*known, neighbours, checked(fields["usual_closeness"], float, "closeness"))
