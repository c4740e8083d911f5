"""A model that a release built must understand as much here as it did under that release."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial

from benchmarks.regression import Tree
from benchmarks.running.harness import ROOT, Report
from benchmarks.running.releases import (
    RELEASES,
    frames_in,
    in_kitchen,
    output_of,
    release_frames,
    release_model,
)
from benchmarks.tasks import trust_tasks
from benchmarks.tasks.cases import Task, rates

_MOST_LOST = 1.0
"""In points."""
_corpus = partial(trust_tasks.barista, "train-432.yml", is_cut=False)
TASKS: dict[str, Callable[[], Task]] = {
    "barista": _corpus,
    "barista-grammar": partial(trust_tasks.barista, "barista.jsgf", is_cut=False),
    "kitchen": lambda: in_kitchen(_corpus(), 9),
    "words": trust_tasks.HELD_OUT["words-b"],
    "fsdd": trust_tasks.HELD_OUT["fsdd"],
}


def compare(commit: str, name: str, flags: Sequence[str], report: Report) -> None:
    task, title = TASKS[name](), " ".join([commit, name, *flags])
    then = rates(task.cases, release_frames(commit, task, flags))
    output = output_of(Tree(ROOT), release_model(commit, task), task, flags)
    now = rates(task.cases, frames_in(output))
    report.figure(f"{title}: understood then", then.understood)
    report.figure(f"{title}: understood now", now.understood, then.understood - _MOST_LOST)
    report.figure(f"{title}: wrong acts then", then.wrong_acts)
    report.figure(f"{title}: wrong acts now", now.wrong_acts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--releases", nargs="+", choices=RELEASES, default=RELEASES)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=[*TASKS])
    arguments, report = parser.parse_args(), Report()
    print("Figures are percentages.")
    for commit in arguments.releases:
        for name in arguments.tasks:
            # The first release had no Whisper, and so no flag to skip it.
            for flags in [[]] if commit == RELEASES[0] else [[], ["--fast"]]:
                compare(commit, name, flags, report)
    report.exit()


if __name__ == "__main__":
    main()
