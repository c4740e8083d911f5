"""Running one system on its first pass's lists."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from semdec.errors import Place
from semdec.evaluate.measures import Fractions, fractions
from semdec.evaluate.references import Annotation, annotation_from
from semdec.research.compare.first_passes import Candidate, Lists
from semdec.research.compare.second_stages import SecondStages
from semdec.research.compare.systems import ANALYSER_CHOOSES, System
from semdec.research.compare.tuning import FEATURES, Array, tuned_weights

_NO_FRAME: dict[str, Any] = {"status": "no_match", "intent": None, "slots": []}
# In tuning, a wrong frame counts as 1, and these break the many ties.
_CONCEPT_ERROR, _WORD_ERROR = 0.1, 0.02


class Split(NamedTuple):
    development: Mapping[str, Annotation]
    test: Mapping[str, Annotation]


class _Entry(NamedTuple):
    frame: dict[str, Any]
    features: list[float]
    fractions: Fractions

    @property
    def loss(self) -> float:
        def wrong(measure: str) -> int:
            right, total = self.fractions[measure]
            return total - right

        words = _WORD_ERROR * self.fractions["word_error_rate"][0]
        return wrong("frame_accuracy") + _CONCEPT_ERROR * wrong("concept_accuracy") + words


def run(system: System, lists: Lists, split: Split, stages: SecondStages) -> dict[str, Any]:
    """Tunes a system on the development set, and returns its test outcomes as JSON values."""

    def entries(references: Mapping[str, Annotation]) -> list[list[_Entry]]:
        return [
            [
                _entry(system, c, reference, stages)
                for c in lists.candidates.get(id) or [Candidate("")]
            ]
            for id, reference in references.items()
        ]

    development, test = map(entries, split)
    losses = [np.array([entry.loss for entry in listed]) for listed in development]
    weights = tuned_weights([*map(_features, development)], losses)
    chosen = [listed[(_features(listed) @ weights).argmin()] for listed in test]
    oracles = [
        {
            "oracle_word_error_rate": min(entry.fractions["word_error_rate"] for entry in listed),
            "oracle_frame_accuracy": max(entry.fractions["frame_accuracy"] for entry in listed),
        }
        for listed in test
    ]
    sentences = [reference.words for reference in split.test.values() if reference.words]
    return {
        "weights": dict(zip(FEATURES[: 3 + bool(system.chooser)], weights.tolist(), strict=False)),
        "perplexity": system.rescorer and stages.perplexity(system.rescorer, sentences),
        "real_time_factor": _seconds(system, lists, stages) / lists.audio if lists.audio else None,
        "frames": [entry.frame for entry in chosen],
        "fractions": [entry.fractions | best for entry, best in zip(chosen, oracles, strict=True)],
    }


def _entry(system: System, found: Candidate, reference: Annotation, stages: SecondStages) -> _Entry:
    frame, score = found.frame or _NO_FRAME, 0.0
    if system.analyser:
        frame, score = stages.understand(system.analyser, found.text)
    if system.rescorer:
        score = stages.rescore(system.rescorer, found.text)
    frame = frame | {"text": found.text}
    second = -score if system.chooser else 0.0
    features = [found.acoustic_cost, found.graph_cost, len(found.text.split()), second]
    answer = annotation_from(frame, Place(system.name), stages.language)
    return _Entry(frame, features, fractions(reference, answer))


def _features(entries: list[_Entry]) -> Array:
    return np.array([entry.features for entry in entries])


def _seconds(system: System, lists: Lists, stages: SecondStages) -> float:
    """The time that the system would take if run alone. Only a chooser pays for N-best lists."""
    best, listed = len(lists.candidates), sum(map(len, lists.candidates.values()))
    analysed = listed if system.chooser == ANALYSER_CHOOSES else best
    return (
        lists.search
        + lists.listing * bool(system.chooser)
        + analysed * stages.time_per_sentence(system.analyser)
        + listed * stages.time_per_sentence(system.rescorer)
    )
