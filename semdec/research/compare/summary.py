"""From what each system made of each utterance to the figures of ``results.json``."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from semdec.evaluate.references import Annotation
from semdec.research.compare.significance import bootstrap_interval, matched_pairs, mcnemar
from semdec.research.compare.systems import System

Outcome = Mapping[str, Any]
"""What `pipeline.run` gives."""

_WITH_INTERVALS = (
    "frame_accuracy",
    "word_error_rate",
    "concept_accuracy",
    "intent_accuracy",
    "slot_f1",
)


def summarise(system: System, outcome: Outcome, baseline: Outcome) -> dict[str, Any]:
    def column(of: Outcome, measure: str) -> Any:
        return np.array([fractions[measure] for fractions in of["fractions"]])

    def both(measure: str) -> list[Any]:
        return [column(of, measure)[:, 0] for of in (outcome, baseline)]

    sums = {
        measure: column(outcome, measure).sum(axis=0).tolist()
        for measure in outcome["fractions"][0]
    }
    shares = {measure: count / total if total else None for measure, (count, total) in sums.items()}
    return {
        "name": system.name,
        "stages": system.stages,
        **shares,
        **{name: outcome[name] for name in ("perplexity", "real_time_factor", "weights")},
        "intervals": {
            measure: bootstrap_interval(column(outcome, measure))
            for measure in _WITH_INTERVALS
            if shares[measure] is not None
        },
        "frame_p_value": mcnemar(*both("frame_accuracy")) if sums["frame_accuracy"][1] else None,
        "word_p_value": None
        if shares["word_error_rate"] is None
        else matched_pairs(*both("word_error_rate")),
    }


def differences(
    references: Mapping[str, Annotation], outcomes: list[Outcome]
) -> list[dict[str, Any]]:
    """Returns the utterances on which the systems' frames are not all the same."""
    found = []
    for n, (id, reference) in enumerate(references.items()):
        answers = [
            {
                "text": outcome["frames"][n]["text"],
                "frame": _described(outcome["frames"][n]),
                "is_right": _is_right(outcome["fractions"][n]),
            }
            for outcome in outcomes
        ]
        if len({answer["frame"] for answer in answers}) > 1:
            slots = [
                {"name": s.name, "value": " ".join(s.value or s.text or ())}
                for s in reference.slots or ()
            ]
            frame = _described({"intent": reference.intent, "slots": slots})
            text = " ".join(reference.words or ())
            found.append({"id": id, "text": text, "frame": frame, "answers": answers})
    return found


def _is_right(fractions: Mapping[str, tuple[int, int]]) -> bool:
    """Returns whether the frame is right or, if the reference has none, whether the words are."""
    right, total = fractions["frame_accuracy"]
    return bool(right) if total else not fractions["word_error_rate"][0]


def _described(frame: Mapping[str, Any]) -> str:
    slots = ", ".join(sorted(f"{slot['name']}={slot['value']}" for slot in frame["slots"]))
    return f"{frame['intent'] or ''}({slots})" if frame["intent"] or slots else "no match"
