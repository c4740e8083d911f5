"""Small applications, each a corpus and sentences to try. All are model-written and model-labelled.

A line of ``apps/NAME.txt`` is ``kind: sentence => intent slot=value; slot=value``. `` + `` joins
two commands, `` | `` parts the results that are right, and ``-`` is no match.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from benchmarks.running.harness import ROOT
from benchmarks.sound import piper
from benchmarks.tasks.cases import Case, Task, joined_frame

FOLDER = Path(__file__).parent / "apps"

FOR_FITTING = ("kitchen", "television", "office", "shop", "helpdesk", "airline", "garden")
FOR_DEVELOPMENT = ("bank", "home", "car", "pharmacy", "hotel")
"""Left out of the fit, but their errors have shaped the rules."""
HELD_OUT = ("library", "factory", "gym")
"""Once its errors have led to a change, move one to the others, and write a new one."""


def cases_of(app: str) -> list[Case]:
    cases = []
    for line in (FOLDER / f"{app}.txt").read_text().splitlines():
        kind, _, rest = line.partition(": ")
        text, _, results = rest.partition(" => ")
        first, *others = (
            joined_frame([_command(part) for part in result.split(" + ") if part != "-"])
            for result in results.split(" | ")
        )
        cases.append(Case(None, first, kind, text, tuple(others)))
    return cases


def _command(text: str) -> tuple[str, list[tuple[str, str]]]:
    intent, _, slots = text.partition(" ")
    return intent, [slot.partition("=")[::2] for slot in slots.split("; ") if slot]


def typed(app: str) -> Task:
    return Task(app, FOLDER / f"{app}.yml", cases_of(app), False)


def spoken(app: str) -> Task:
    """The speech is synthetic."""
    (folder := ROOT / "build" / "apps").mkdir(parents=True, exist_ok=True)
    cases = [
        replace(case, audio=piper.speak(f"{case.said[0].upper()}{case.said[1:]}.", folder))
        for case in cases_of(app)
    ]
    return replace(typed(app), name=f"{app}, spoken", cases=cases)


_AFTERTHOUGHTS = ("if it rains", "in ten minutes", "and feed the cat", "sorry i mean the window")


def with_afterthoughts(app: str) -> Task:
    """Returns some commands, each followed by words that an act would ignore."""
    commands = [case.said for case in cases_of(app) if case.frame and case.kind != "free text"]
    cases = [
        Case(None, None, "afterthought", f"{said} {afterthought}")
        for said in commands[:3]
        for afterthought in _AFTERTHOUGHTS
    ]
    return replace(typed(app), name=f"{app}, with afterthoughts", cases=cases)
