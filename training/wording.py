"""Fits the weights that hold a sentence against a corpus's examples, for the package.

It uses only the applications that are set aside for fitting. Each is also built without each of
its intents in turn, whose sentences are then near misses that nobody chose.
"""

from __future__ import annotations

import json
import logging
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from semdec.acceptance.wording.evidence import OF_WORDS, OF_WORDS_AND_VECTORS, Likeness
from semdec.acceptance.wording.fitted import Scope

import semdec
from benchmarks.running.harness import ROOT
from benchmarks.tasks.app_tasks import FOLDER, FOR_FITTING, Case, cases_of, frames_of
from semdec.building.sentence_encoder import MULTILINGUAL_ENCODER
from training.regression import regression

# Beside a sentence that was written for the application.
_WEIGHT_OF_A_DROPPED_INTENT = 0.3
_WEIGHT_OF_ANOTHER_APPLICATION = 0.05
_THRESHOLD = 0.5
_ENCODERS = {"with an encoder": None, "without": "none", MULTILINGUAL_ENCODER: MULTILINGUAL_ENCODER}


class Trial(NamedTuple):
    app: str
    likeness: Likeness
    is_right: bool
    weight: float


def weighed(app: str, model: semdec.Model, cases: Sequence[Case], weight: float) -> Iterator[Trial]:
    """Those in which the weights have a say."""
    wording, decoder = model._parts.interpreter.wording, model._text_decoder
    # With weights that accept all, only the objections refuse a sentence.
    lenient = replace(wording, scope=Scope({"bias": 30.0}, 1e-9))
    interpreter = replace(model._parts.interpreter, wording=lenient)
    model = semdec.Model(replace(model._parts, interpreter=interpreter))
    for case in cases:
        groups = tuple(word.spoken for word in decoder.written_words(case.text))
        verdict = model._text_decoder.understander.verdict(groups, semdec.SearchOptions())
        frames = frames_of(model.parse(case.text))
        if verdict.likeness and not verdict.objection and len(frames) == 1:
            yield Trial(app, verdict.likeness, frames in case.right, weight)


def without_intent(corpus: str, intent: str) -> str:
    """Nor the types of the slots that only it has."""
    head, *items = corpus.split("\n- ")
    rest = "\n- ".join(own for own in items if not own.startswith(f"intent: {intent}\n"))
    lines = head.splitlines()
    types = [line for line in lines[1:-1] if f"({line.split(':')[0].strip()})" in rest]
    return "\n".join([*lines[:1] * bool(types), *types, "nlu:", f"- {rest}"])


def trials_of(app: str, encoder: str | None) -> list[Trial]:
    def built(corpus: str) -> semdec.Model:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "corpus.yml")).write_text(corpus)
            return semdec.build(file, text_only=True, sentence_encoder=encoder)

    logging.disable(logging.WARNING)  # of the lookups that a dropped intent leaves unused
    corpus, cases = (FOLDER / f"{app}.yml").read_text(), cases_of(app)
    model = built(corpus)
    foreign = [c._replace(right=[]) for o in FOR_FITTING if o != app for c in cases_of(o)]
    trials = [
        *weighed(app, model, cases, 1.0),
        *weighed(app, model, foreign, _WEIGHT_OF_ANOTHER_APPLICATION),
    ]
    for intent in model.info()["intents"]:
        own = [c._replace(right=[]) for c in cases if [f[0] for f in c.right[0]] == [intent]]
        rest = built(without_intent(corpus, intent))
        trials += weighed(app, rest, own, _WEIGHT_OF_A_DROPPED_INTENT)
    return trials


def fitted(trials: Sequence[Trial], has_encoder: bool) -> Scope:
    evidence = OF_WORDS_AND_VECTORS if has_encoder else OF_WORDS
    return Scope(regression(evidence, [trial[1:] for trial in trials]), _THRESHOLD)


def main() -> None:
    weights = {}
    for name, encoder in _ENCODERS.items():
        with ProcessPoolExecutor(2) as pool:
            found = pool.map(trials_of, FOR_FITTING, [encoder] * len(FOR_FITTING))
            trials = [trial for own in found for trial in own]
        print(f"{name}, each left out of the fit: right frames accepted, wrong ones accepted")
        for app in FOR_FITTING:
            scope = fitted([trial for trial in trials if trial.app != app], encoder != "none")
            own = [trial for trial in trials if trial.app == app and trial.weight == 1]
            is_accepted = np.array([scope.probability(t.likeness) >= _THRESHOLD for t in own])
            is_right = np.array([trial.is_right for trial in own])
            counts = (f"{is_accepted[c].sum():3} of {c.sum():2}" for c in (is_right, ~is_right))
            print(f"  {app:12}", *counts)
        weights[name] = asdict(fitted(trials, encoder != "none"))
    file = ROOT / "semdec" / "acceptance" / "wording" / "weights.json"
    file.write_text(json.dumps(weights, indent=2) + "\n")


if __name__ == "__main__":
    main()
