"""Commands understood and wrong acts, beside the last release, which builds its own models."""

from __future__ import annotations

import argparse
import logging
from collections.abc import Callable
from functools import partial

from benchmarks import stored_models
from benchmarks.running.harness import Report
from benchmarks.running.releases import RELEASES, release_frames
from benchmarks.running.trials import rates_of, trials_of
from benchmarks.tasks import app_tasks, people_tasks, trust_tasks
from benchmarks.tasks.cases import Task, rates

_MOST_LOST = 1.0
"""In points."""
_APPS = app_tasks.FOR_DEVELOPMENT + app_tasks.HELD_OUT
TASKS: dict[str, Callable[[], Task]] = {
    **stored_models.TASKS,
    **trust_tasks.FOR_DEVELOPMENT,
    **trust_tasks.HELD_OUT,
    **trust_tasks.FOREIGN_HELD_OUT,
    **people_tasks.FOR_DEVELOPMENT,
    **people_tasks.HELD_OUT,
    **{f"{app}-typed": partial(app_tasks.typed, app) for app in _APPS},
    **{f"{app}-spoken": partial(app_tasks.spoken, app) for app in _APPS},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=[*TASKS])
    names, report = parser.parse_args().tasks, Report()
    logging.disable(logging.WARNING)
    print("Figures are percentages. Applications and the robot and bank tasks are synthetic.")
    for name in names:
        task = TASKS[name]()
        then, now = rates(task.cases, release_frames(RELEASES[-1], task)), rates_of(trials_of(task))
        report.figure(f"{name}: understood by {RELEASES[-1]}", then.understood)
        report.figure(f"{name}: understood now", now.understood, then.understood - _MOST_LOST)
        report.figure(f"{name}: wrong acts of {RELEASES[-1]}", then.wrong_acts)
        most = then.wrong_acts + _MOST_LOST
        report.figure(f"{name}: wrong acts now", now.wrong_acts, at_most=most)
    report.exit()


if __name__ == "__main__":
    main()
