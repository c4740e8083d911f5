"""Decoding the tasks that are set aside for fitting, and choosing a threshold on them."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from benchmarks.tasks.trust_tasks import FOLDER, FOR_FITTING, Case, Task, degraded

T, W = TypeVar("T"), TypeVar("W")


class Trial(NamedTuple, Generic[T]):
    case: Case
    found: T
    group: str
    """Tasks of one group share their speech."""
    is_degraded: bool
    weight: float


class Scored(NamedTuple):
    trial: Trial
    probability: float
    is_right: bool


def trials_of(
    name: str,
    decode: Callable[[Task], list[T | None]],
    jobs: int,
    reuses: bool,
    every: int = 1,
    makers: Mapping[str, Callable[[], Task]] = FOR_FITTING,
) -> list[Trial[T]]:
    """Each task as it is, and degraded. With `reuses`, they are those kept from the last run."""
    kept = FOLDER / f"{name}.pickle"
    if not reuses:
        tasks = [(own.partition("-")[0], False, make()) for own, make in makers.items()]
        tasks += [(group, True, degraded(task)) for group, _, task in tasks if group != "noise"]
        tasks = [(*own, replace(task, cases=task.cases[::every])) for *own, task in tasks]
        with ProcessPoolExecutor(jobs) as pool:
            outcomes = list(pool.map(decode, [task for *_, task in tasks]))
        # A large task counts for more than a small one, but not in proportion.
        trials = [
            Trial(case, own, group, is_degraded, (every * len(task.cases) / 150) ** -0.5)
            for (group, is_degraded, task), found in zip(tasks, outcomes, strict=True)
            for case, own in zip(task.cases, found, strict=True)
            if own
        ]
        kept.write_bytes(pickle.dumps(trials))
    return pickle.loads(kept.read_bytes())


def held_out(
    trials: Sequence[Trial[T]],
    fitted: Callable[[Sequence[Trial[T]]], W],
    probability: Callable[[W, Trial[T]], float],
    is_right: Callable[[Trial[T]], bool],
) -> dict[tuple[str, bool], list[Scored]]:
    """Each group, plain and degraded, as judged by weights that were fitted without it."""
    groups: dict[tuple[str, bool], list[Scored]] = {}
    for group in dict.fromkeys(trial.group for trial in trials):
        others = fitted([trial for trial in trials if trial.group != group])
        for trial in (trial for trial in trials if trial.group == group):
            scored = Scored(trial, probability(others, trial), is_right(trial))
            groups.setdefault((group, trial.is_degraded), []).append(scored)
    return groups


def threshold_for(
    groups: dict[tuple[str, bool], list[Scored]], most_accepted: float, lowest: float
) -> float:
    """The least that accepts no more of the plain groups' near misses. It prints the outcome."""
    plain = [
        own for (name, is_degraded), own in groups.items() if not is_degraded and name != "noise"
    ]
    threshold = next(
        step / 100
        for step in range(round(100 * lowest), 100)
        if np.mean([_rates(own, step / 100)[1] for own in plain]) <= most_accepted or step == 99
    )
    print(f"Left out of the fit, at a threshold of {threshold}: understood, near misses accepted")
    for (group, is_degraded), own in groups.items():
        understood, accepted = _rates(own, threshold)
        print(f"{group + ', degraded' * is_degraded:24} {understood:7.1%} {accepted:7.1%}")
    return threshold


def _rates(scored: Sequence[Scored], threshold: float) -> tuple[float, float]:
    """The share of commands understood, and the share of near misses accepted."""
    commands = [s.is_right and s.probability >= threshold for s in scored if s.trial.case.frame]
    near_misses = [s.probability >= threshold for s in scored if not s.trial.case.frame]
    return float(np.mean(commands or np.nan)), float(np.mean(near_misses or np.nan))
