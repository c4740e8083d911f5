"""Commands understood and wrong acts, at default settings, on tasks left out of the fit."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import semdec
from benchmarks.running.harness import Report, percent
from benchmarks.running.plots import panels
from benchmarks.tasks.trust_tasks import (
    FOR_DEVELOPMENT,
    FOR_FITTING,
    HELD_OUT,
    Case,
    Task,
    degraded,
    frame_of,
)
from semdec.languages.registry import DEFAULT_LANGUAGE

# The least share of commands to understand, and the most near misses to accept, in percent.
_TARGETS = {"menu": (93, 5), "menu-corpus": (93, 5), "words-b": (94, 5), "fsdd": (95, None)}
_GRAMMAR_TARGETS = (93, 3)
_FAST_TARGETS, _FAST_WORD_TARGETS = (92, 15), (85, 10)
_FREE_TEXT_SLOTS = ("item", "title")
_BIN_EDGES = (0.0, 0.6, 0.8, 0.9, 0.97, 0.99, 1.01)


class Outcome(NamedTuple):
    case: Case
    result: semdec.Result

    @property
    def is_act(self) -> bool:
        return self.result.status == "ok"

    @property
    def is_right(self) -> bool:
        return frame_of(self.result) == self.case.frame


def decoded(
    task: Task, options: semdec.SearchOptions, jobs: int, whisper: str = "base"
) -> list[Outcome]:
    model = semdec.build(
        task.source, language=task.language, whisper="none" if options.fast else whisper
    )
    results = list(model.decode_all([c.audio for c in task.cases], options=options, jobs=jobs))
    assert not [result.error for result in results if result.error]
    return list(map(Outcome, task.cases, results))


def share(flags: Sequence[bool]) -> float:
    return percent(float(np.mean(flags)))


def report_rates(
    name: str, outcomes: Sequence[Outcome], report: Report, targets: tuple = (None, None)
) -> None:
    if commands := [o for o in outcomes if o.case.frame]:
        understood = share([o.is_right for o in commands])
        report.figure(f"{name}: of {len(commands)} commands, understood", understood, targets[0])
        wrong = share([o.is_act and not o.is_right for o in commands])
        report.figure(f"{name}: of those, taken for another", wrong)
    if others := [o for o in outcomes if not o.case.frame]:
        accepted = share([o.is_act for o in others])
        report.figure(f"{name}: of {len(others)} others, accepted", accepted, at_most=targets[1])
    if silent := [o for o in others if o.case.kind == "no speech"]:
        invented = share([bool(o.result.transcript) for o in silent])
        report.figure(f"{name}: given a transcript", invented, at_most=0)


def report_free_text(outcomes: Sequence[Outcome], report: Report) -> None:
    found = [
        (f" {value} " in f" {_spoken(o.result.transcript)} ", o.is_right)
        for o in outcomes
        for slot, value in (o.case.frame[1] if o.case.frame else ())
        if slot in _FREE_TEXT_SLOTS
    ]
    if found:
        in_transcript, in_result = map(share, zip(*found, strict=True))
        report.figure(f"of {len(found)} free-text values, right in the transcript", in_transcript)
        report.figure("of those values, right in an accepted frame", in_result, in_transcript)


def _spoken(text: str | None) -> str:
    return " ".join(DEFAULT_LANGUAGE.spoken_words(text or ""))


def plot(groups: dict[str, list[Outcome]]) -> None:
    with panels("trust", 2) as (reliability, trade):
        reliability.plot([0.4, 1], [40, 100], ":", color="0.5", label="perfect")
        for name, outcomes in groups.items():
            acts = [o for o in outcomes if o.is_act]
            confidence, is_right = np.array([(o.result.confidence, o.is_right) for o in acts]).T
            bins = [(low <= confidence) & (confidence < high) for low, high in pairwise(_BIN_EDGES)]
            points = [(confidence[b].mean(), percent(is_right[b].mean())) for b in bins if b.any()]
            reliability.plot(*zip(*points, strict=True), "o-", label=f"{name}: {len(acts)} acts")
            commands = sum(bool(o.case.frame) for o in outcomes)
            kept = confidence >= np.linspace(0, 0.99, 100)[:, None]
            wrong, right = ((kept * mask).sum(axis=1) for mask in (1 - is_right, is_right))
            trade.plot(100 * wrong / len(outcomes), 100 * right / commands, label=name)
        reliability.set(xlabel="confidence", ylabel="frames right, %")
        trade.set(
            xlabel="wrong acts, % of utterances",
            ylabel="commands understood, %",
            title="as --min-confidence rises",
        )


def main() -> None:
    left_out = FOR_DEVELOPMENT | HELD_OUT
    tasks = FOR_FITTING | left_out
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tasks", nargs="*", help=f"default: those not fitted on, of {', '.join(tasks)}"
    )
    parser.add_argument("--fast", action="store_true", help="the Viterbi search alone")
    parser.add_argument("--plain", action="store_true", help="leave out the degraded copies")
    parser.add_argument("--errors", action="store_true", help="list what went wrong")
    parser.add_argument("--jobs", type=int, default=2)
    arguments, report = parser.parse_args(), Report()
    options = semdec.SearchOptions(fast=arguments.fast)
    groups: dict[str, list[Outcome]] = {"as recorded": [], "degraded": []}
    print("Figures are percentages.")
    for name in arguments.tasks or left_out:
        task = tasks[name]()
        outcomes = decoded(task, options, arguments.jobs)
        targets = _TARGETS.get(name, _GRAMMAR_TARGETS)
        if arguments.fast:
            targets = _FAST_WORD_TARGETS if name.startswith("words") else _FAST_TARGETS
        report_rates(name, outcomes, report, targets)
        for case, result in (o for o in outcomes if arguments.errors and not o.is_right):
            print(f"  {case.said!r}: {result.transcript!r}, {result.reason or frame_of(result)}")
        groups["as recorded"] += (speech := [o for o in outcomes if o.case.kind != "no speech"])
        if speech and not arguments.plain:
            groups["degraded"] += (harder := decoded(degraded(task), options, arguments.jobs))
            report_rates(f"{name}, degraded", harder, report)

    plain = groups["as recorded"]
    for kind, count in Counter(o.case.kind for o in plain).items():
        right = share([o.is_right for o in plain if o.case.kind == kind])
        report.figure(f"all tasks, {kind}: of {count}, right", right)
    report_free_text(plain, report)
    for name, outcomes in groups.items():
        if sure := [not o.is_right for o in outcomes if o.is_act and o.result.confidence >= 0.9]:
            report.figure(f"{name}: of {len(sure)} at 0.9 or more, wrong", share(sure), at_most=3)
    if not (arguments.tasks or arguments.fast or arguments.plain):
        plot(groups)
    report.exit()


if __name__ == "__main__":
    main()
