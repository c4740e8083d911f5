"""Word, concept, intent, slot and whole-frame measures."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields

from semdec.errors import SemdecError
from semdec.evaluate.alignment import Edits, align
from semdec.evaluate.references import Annotation, Words

log = logging.getLogger(__name__)

Pair = tuple[Annotation, Annotation]
"""A reference and its result."""
Fractions = dict[str, tuple[int, int]]
"""One utterance's part of each measure's numerator and denominator."""


@dataclass(frozen=True)
class Measures:
    """The measures as fractions of 1. Each is None if the references lack what it needs."""

    utterances: int
    word_error_rate: float | None
    label_correct: float | None
    label_accuracy: float | None
    concept_correct: float | None
    concept_accuracy: float | None
    intent_accuracy: float | None
    slot_precision: float | None
    slot_recall: float | None
    slot_f1: float | None
    frame_accuracy: float | None
    frame_acceptance: float | None


def pair_up(references: Mapping[str, Annotation], results: Mapping[str, Annotation]) -> list[Pair]:
    """Returns each reference with the result of its id. One with no result counts as missed."""
    if references.keys().isdisjoint(results):
        examples = " and ".join(repr(next(iter(ids), "none")) for ids in (results, references))
        raise SemdecError(f"no result has the id of a reference: they start with {examples}")
    if missing := len(references.keys() - results.keys()):
        log.warning(
            "%d of %d references have no result, and count as wrong", missing, len(references)
        )
    if extra := len(results.keys() - references.keys()):
        log.warning("%d of %d results have no reference, and are not scored", extra, len(results))
    _warn_of_unmet_labels(references.values(), results.values())
    return [
        (reference, results.get(id, Annotation(is_ok=False)))
        for id, reference in references.items()
    ]


def _warn_of_unmet_labels(references: Iterable[Annotation], results: Iterable[Annotation]) -> None:
    """Warns of labels that no result has, which the model most likely spells another way."""

    def labels(annotations: Iterable[Annotation]) -> set[str]:
        return {
            f"{kind} {name!r}"
            for a in annotations
            for kind, name in [("intent", a.intent), *(("slot", s.name) for s in a.slots or ())]
            if name
        }

    if (found := labels(results)) and (unmet := sorted(labels(references) - found)):
        log.warning("no result has the references' %s", ", ".join(unmet))


def measure(pairs: Sequence[Pair]) -> Measures:
    each = [fractions(*pair) for pair in pairs]

    def share(name: str) -> float | None:
        total = sum(utterance[name][1] for utterance in each)
        return sum(utterance[name][0] for utterance in each) / total if total else None

    return Measures(len(pairs), *(share(field.name) for field in fields(Measures)[1:]))


def fractions(reference: Annotation, result: Annotation) -> Fractions:
    words = Edits() if reference.words is None else align(reference.words, result.words or ())
    labels = Edits() if reference.labels is None else align(reference.labels, result.labels or ())
    slots = Edits() if reference.slots is None else _slot_edits(reference, result)
    intent = Edits()
    if reference.intent:
        intent = align([reference.intent], [result.intent] if result.intent else [])
    frames = int(reference.intent is not None or reference.slots is not None or not reference.is_ok)
    may_be_right = frames and result.is_ok == reference.is_ok and not intent.errors
    concepts, found = intent + slots, slots.correct + slots.substituted + slots.inserted
    return {
        "word_error_rate": (words.errors, words.reference_length),
        "label_correct": (labels.correct, labels.reference_length),
        "label_accuracy": (labels.correct - labels.inserted, labels.reference_length),
        "concept_correct": (concepts.correct, concepts.reference_length),
        "concept_accuracy": (concepts.correct - concepts.inserted, concepts.reference_length),
        "intent_accuracy": (intent.correct, intent.reference_length),
        "slot_precision": (slots.correct, found),
        "slot_recall": (slots.correct, slots.reference_length),
        "slot_f1": (2 * slots.correct, found + slots.reference_length),
        "frame_accuracy": (int(may_be_right and not slots.errors), frames),
        "frame_acceptance": (int(may_be_right and slots.correct == slots.reference_length), frames),
    }


def _slot_edits(reference: Annotation, result: Annotation) -> Edits:
    """Returns the slot errors: by value, or by text if the reference has no values.

    Where both label the same words, a slot must also start at the same word, as in CoNLL's F1.
    """
    by_value = all(slot.value is not None for slot in reference.slots or ())
    by_position = bool(reference.labels and result.labels) and reference.words == result.words

    def keys(utterance: Annotation) -> Counter[tuple[str, Words | None, int]]:
        found: Counter[tuple[str, Words | None, int]] = Counter()
        labels, end = utterance.labels or (), 0
        for slot in utterance.slots or ():
            start = labels.index(slot.name, end) if slot.name in labels[end:] else end
            end = start + len(slot.text or ())
            found[slot.name, slot.value if by_value else slot.text, start * by_position] += 1
        return found

    expected, found = keys(reference), keys(result)
    missed = Counter(name for name, _, _ in (expected - found).elements())
    added = Counter(name for name, _, _ in (found - expected).elements())
    substituted = (missed & added).total()
    return Edits(
        (expected & found).total(),
        substituted,
        missed.total() - substituted,
        added.total() - substituted,
    )
