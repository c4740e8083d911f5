"""Fits the term that holds a sentence against a corpus's examples.

Each application is also built without each of its intents in turn. That intent's sentences are
then near misses that nobody chose.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.running.trials import text_decoder, trials_of
from benchmarks.tasks.app_tasks import FOR_FITTING, cases_of, typed
from benchmarks.tasks.cases import Case, Task
from semdec.acceptance.decision import veto_of
from semdec.acceptance.features import OF_WORDING
from semdec.acceptance.scorer import WORDING, Term
from semdec.decode.decoder import Decoder
from training.regression import Row, is_first_right, regression

# Beside 1 for a sentence that was written for the application.
_WEIGHT_OF_A_DROPPED_INTENT = 0.3
_WEIGHT_OF_ANOTHER_APPLICATION = 0.05
_THRESHOLD = 0.5


def fit() -> dict[str, Term]:
    encoders = {WORDING: None, f"{WORDING}, no encoder": "none"}
    return {
        name: Term(regression(OF_WORDING, rows(encoder)), _THRESHOLD)
        for name, encoder in encoders.items()
    }


def rows(encoder: str | None = None) -> list[Row]:
    return [row for app in FOR_FITTING for row in _rows_of(typed(app), encoder)]


def _rows_of(task: Task, encoder: str | None) -> Iterator[Row]:
    def built(corpus: str) -> Decoder:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "corpus.yml")).write_text(corpus)
            return text_decoder(file, sentence_encoder=encoder)

    def as_near_misses(cases: Sequence[Case]) -> Task:
        return replace(task, cases=[replace(case, frame=None, also_right=()) for case in cases])

    decoder = built(corpus := task.source.read_text())
    others = [case for app in FOR_FITTING if app != task.name for case in cases_of(app)]
    yield from _weighed(task, decoder, 1.0)
    yield from _weighed(as_near_misses(others), decoder, _WEIGHT_OF_ANOTHER_APPLICATION)
    for intent in decoder.parts.interpreter.wording.examples:
        if dropped := [case for case in task.cases if case.frame and case.frame[0] == intent]:
            rest = built(_without_intent(corpus, intent))
            yield from _weighed(as_near_misses(dropped), rest, _WEIGHT_OF_A_DROPPED_INTENT)


def _weighed(task: Task, decoder: Decoder, weight: float) -> Iterator[Row]:
    """Yields the cases in which the term has a say: one command, no example, and no veto."""
    for trial in trials_of(task, decoder=decoder):
        for evidence in trial.candidates[:1]:
            (_, likeness, *_), *later = evidence.clauses
            if likeness and not (later or likeness.is_example or veto_of(evidence)):
                yield Row(likeness, is_first_right(trial), weight)


def _without_intent(corpus: str, intent: str) -> str:
    """Returns the corpus without an intent, or the types of the slots that only it has."""
    head, *items = corpus.split("\n- ")
    rest = "\n- ".join(item for item in items if not item.startswith(f"intent: {intent}\n"))
    lines = head.splitlines()
    types = [line for line in lines[1:-1] if f"({line.split(':')[0].strip()})" in rest]
    return "\n".join([*lines[:1] * bool(types), *types, "nlu:", f"- {rest}"])
