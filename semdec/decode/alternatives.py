"""A result's N-best list."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from semdec.acceptance.decision import decide, judge, rival_probabilities
from semdec.acceptance.evidence import Evidence
from semdec.decode.proposals import Path
from semdec.options import SearchOptions
from semdec.results import Alternative, Result
from semdec.storage.parts import ModelParts

_RUNNER_UP = SearchOptions(sensitivity=1, min_confidence=0.0)
"""A runner-up differs from what was heard, of course, so only its frame's own faults refuse it."""


def alternatives(
    result: Result,
    entries: Iterable[tuple[Path, Evidence]],
    parts: ModelParts,
    options: SearchOptions,
) -> tuple[Alternative, ...]:
    """Returns the N-best list, from its paths in order. The first entry is the result itself."""
    usual_scale = parts.speech.scorer.acoustic_scale if parts.speech else 1.0
    scale = options.acoustic_scale or usual_scale
    listed: list[Alternative] = []
    shares: dict[object, float] = {}
    for path, evidence in entries if result.status != "no_speech" else ():
        if not listed:
            entry = replace(result, transcript=None)
            heard = judge(evidence, parts.acceptance, options).heard
            rivals = rival_probabilities(evidence, heard)
            shares = {path.meaning: 1.0} | {m: p / (heard or 1.0) for m, p in rivals.items()}
        elif result.confidence is None:  # the result was refused, so judge each entry as strictly
            entry = decide(result.id, [evidence], parts.acceptance, options)
        else:
            entry = decide(result.id, [evidence], parts.acceptance, _RUNNER_UP)
            entry = _with_confidence(entry, result.confidence * shares.get(path.meaning, 0.0))
        acoustic_score = (path.graph_cost - path.cost) / scale
        listed.append(Alternative(entry, round(path.graph_cost, 4), round(acoustic_score, 3)))
    return tuple(listed)


def _with_confidence(entry: Result, confidence: float) -> Result:
    if entry.confidence is None:
        return entry
    confidence = round(confidence, 6)
    slots = tuple(replace(slot, confidence=confidence) for slot in entry.slots)
    return replace(entry, confidence=confidence, slots=slots)
