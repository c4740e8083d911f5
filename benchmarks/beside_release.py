"""Commands understood and wrong acts, beside the last release, which builds its own models."""

from __future__ import annotations

import argparse
import logging
from collections.abc import Callable
from functools import partial

import semdec
from benchmarks import stored_models
from benchmarks.running.harness import Report
from benchmarks.running.releases import RELEASES, release_frames
from benchmarks.tasks import app_tasks, people_tasks, trust_tasks
from benchmarks.tasks.cases import Case, Frame, Task, frame_of, rates
from benchmarks.trust import decoded

Maker = Callable[[], Task]

_MOST_LOST, _MOST_ADDED = 1.0, 0.5
"""In points: of commands understood, and of wrong acts."""
_APPS = app_tasks.FOR_DEVELOPMENT + app_tasks.HELD_OUT
_PEOPLE = people_tasks.FOR_DEVELOPMENT | people_tasks.HELD_OUT
_ENGLISH = stored_models.TASKS | trust_tasks.FOR_DEVELOPMENT | trust_tasks.HELD_OUT
SETS: dict[str, list[Maker]] = {
    **{name: [make] for name, make in _ENGLISH.items()},
    "apps-spoken": [partial(app_tasks.spoken, app) for app in _APPS],
    **{name: [*makers] for name, makers in trust_tasks.FOREIGN_HELD_OUT.items()},
    "apps-typed": [partial(app_tasks.typed, app) for app in _APPS],
    **{name: [make] for name, make in _PEOPLE.items()},
}
"""The cases of a set's tasks are counted together."""
_TARGETS = {
    "barista": (98, None),
    "digit-strings": (93, 2),
    "de-digit-strings": (85, 4),
    "voices": (94, 3),
    "de-digits": (94, 3),
}
_FAST_TARGETS = {"barista": (97.5, None)}


def frames_now(task: Task, fast: bool) -> list[Frame | None]:
    if task.is_typed:
        parse = semdec.build(task.source, language=task.language, text_only=True).parse
        return [frame_of(parse(case.said)) for case in task.cases]
    return [frame_of(o.result) for o in decoded(task, semdec.SearchOptions(fast=fast), jobs=1)]


def compare(name: str, fast: bool, report: Report) -> None:
    tasks = [make() for make in SETS[name]]
    if fast and (tasks[0].is_typed or tasks[0].language != "en"):
        return
    cases: list[Case] = [case for task in tasks for case in task.cases]
    old = [f for task in tasks for f in release_frames(RELEASES[-1], task, ["--fast"] * fast)]
    then, now = rates(cases, old), rates(cases, [f for t in tasks for f in frames_now(t, fast)])
    least, most = (_FAST_TARGETS if fast else _TARGETS).get(name, (None, None))
    least = max(least or 0, then.understood - _MOST_LOST)
    most = min(most or 100, then.wrong_acts + _MOST_ADDED)
    report.figure(f"{name}, {len(cases)} inputs: understood by {RELEASES[-1]}", then.understood)
    report.figure(f"{name}: understood now", now.understood, least)
    report.figure(f"{name}: wrong acts of {RELEASES[-1]}", then.wrong_acts)
    report.figure(f"{name}: wrong acts now", now.wrong_acts, at_most=most)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=[*SETS])
    parser.add_argument("--fast", action="store_true", help="the Viterbi search alone")
    arguments, report = parser.parse_args(), Report()
    logging.disable(logging.WARNING)
    print("Figures are percentages. Applications and the robot and bank tasks are synthetic.")
    for name in arguments.sets:
        compare(name, arguments.fast, report)
    report.exit()


if __name__ == "__main__":
    main()
