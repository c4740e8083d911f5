"""Fits the weights of acceptance, and writes them into the package.

It uses only the tasks that are set aside for fitting, each as it is and degraded. The threshold
comes from predictions for each group of tasks by weights that were fitted without it.
"""

from __future__ import annotations

import argparse
import json
import pickle
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

import semdec
from benchmarks.harness import ROOT
from benchmarks.trust_tasks import FOLDER, FOR_FITTING, Case, Task, degraded, frame_of
from semdec.acceptance.evidence import OF_A_FRAME, OF_SPEECH
from semdec.acceptance.fitted import Acceptance
from semdec.acceptance.reasons import reason_for
from semdec.audio.reading import read_audio
from semdec.decode.whisper.utterance import Heard
from semdec.decode.whisper.window import Audio
from semdec.languages.registry import DEFAULT_LANGUAGE
from training.regression import regression

# The aim is 3%, and a task that was never seen needs a margin.
_MOST_WRONG_ACTS = 0.02
# In hundredths. A frame that is likelier wrong than right is never acted on.
_LOWEST_THRESHOLD = 50
# An invented transcript is worse than a faint word that is missed.
_WEIGHT_OF_NOISE = 3.0


class Trial(NamedTuple):
    case: Case
    heard: Heard
    group: str
    """Tasks of one group share their speech."""
    is_degraded: bool
    weight: float

    @property
    def has_frame(self) -> bool:
        return any(candidate.result.status == "ok" for candidate in self.heard.candidates[:1])

    @property
    def is_open(self) -> bool:
        """Whether the weights have any say."""
        found = self.heard.candidates
        return self.has_frame and not reason_for(
            found[0].findings, DEFAULT_LANGUAGE, None, False, 0
        )

    @property
    def is_right(self) -> bool:
        return self.has_frame and frame_of(self.heard.candidates[0].result) == self.case.frame


def heard(task: Task) -> list[Heard | None]:
    recogniser, options, found = semdec.build(task.source)._recogniser, semdec.SearchOptions(), []
    for case in task.cases:
        samples = read_audio(case.audio, 16_000)
        viterbi = recogniser.viterbi("", recogniser.speech.scorer.features(samples), options)
        found.append(recogniser.whisper(options).hear(Audio(samples), viterbi, options))
    return found


def all_trials(jobs: int) -> list[Trial]:
    tasks = [(name.partition("-")[0], False, make()) for name, make in FOR_FITTING.items()]
    tasks += [(group, True, degraded(task)) for group, _, task in tasks if group != "noise"]
    with ProcessPoolExecutor(jobs) as pool:
        outcomes = list(pool.map(heard, [task for *_, task in tasks]))
    # A large task counts for more than a small one, but not in proportion.
    return [
        Trial(case, own, group, is_degraded, (len(task.cases) / 150) ** -0.5)
        for (group, is_degraded, task), found in zip(tasks, outcomes, strict=True)
        for case, own in zip(task.cases, found, strict=True)
        if own
    ]


def fitted(trials: Sequence[Trial], speech: dict[str, float], threshold: float = 0.5) -> Acceptance:
    """Those that are rejected outright count too: they show what a less clear one looks like."""
    rows = [(t.heard.candidates[0].findings, t.is_right, t.weight) for t in trials if t.has_frame]
    return Acceptance(regression(OF_A_FRAME, rows), speech, threshold)


def probability(acceptance: Acceptance, trial: Trial) -> float:
    if not (trial.is_open and acceptance.is_speech(trial.heard.presence)):
        return 0.0
    return acceptance.probability(trial.heard.candidates[0].findings)


def rates(scored: Sequence[tuple[Trial, float]], threshold: float) -> tuple[float, float]:
    """The share of commands understood, and the share of near misses accepted."""
    commands = [t.is_right and p >= threshold for t, p in scored if t.case.frame]
    near_misses = [p >= threshold for t, p in scored if not t.case.frame]
    return float(np.mean(commands or np.nan)), float(np.mean(near_misses))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--refit", action="store_true", help="use the last run's decoding")
    arguments, kept = parser.parse_args(), FOLDER / "trials.pickle"
    if not arguments.refit:
        rows = [tuple(trial) for trial in all_trials(arguments.jobs)]
        kept.write_bytes(pickle.dumps(rows))
    trials = [Trial(*row) for row in pickle.loads(kept.read_bytes())]

    presence = [(t.heard.presence, t.group != "noise") for t in trials]
    speech = regression(OF_SPEECH, [(p, y, 1 if y else _WEIGHT_OF_NOISE) for p, y in presence])
    groups: dict[tuple[str, bool], list[tuple[Trial, float]]] = {}
    for group in dict.fromkeys(trial.group for trial in trials):
        others = fitted([trial for trial in trials if trial.group != group], speech)
        for trial in (trial for trial in trials if trial.group == group):
            groups.setdefault((group, trial.is_degraded), []).append(
                (trial, probability(others, trial))
            )
    plain = [
        own for (group, is_degraded), own in groups.items() if not is_degraded and group != "noise"
    ]
    threshold = next(
        step / 100
        for step in range(_LOWEST_THRESHOLD, 100)
        if np.mean([rates(own, step / 100)[1] for own in plain]) <= _MOST_WRONG_ACTS
    )

    print(f"Left out of the fit, at a threshold of {threshold}: understood, near misses accepted")
    for (group, is_degraded), own in groups.items():
        understood, accepted = rates(own, threshold)
        print(f"{group + ', degraded' * is_degraded:24} {understood:7.1%} {accepted:7.1%}")
    weights = asdict(fitted(trials, speech, threshold))
    (ROOT / "semdec" / "acceptance" / "weights.json").write_text(
        json.dumps(weights, indent=2) + "\n"
    )


if __name__ == "__main__":
    main()
