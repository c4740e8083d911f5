"""Small applications, each a corpus and sentences to try. All are model-written and model-labelled.

A line of ``apps/NAME.txt`` is ``kind: sentence => intent slot=value; slot=value``. `` + `` joins
two commands, `` | `` parts the results that are right, and ``-`` is no match.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import semdec

FOLDER = Path(__file__).parent / "apps"

FOR_FITTING = ("kitchen", "television", "office", "shop", "helpdesk", "airline", "garden")
FOR_DEVELOPMENT = ("bank", "home", "car", "pharmacy", "hotel")
"""Left out of the fit, but their errors have shaped the rules."""
HELD_OUT = ("library", "factory", "gym")
"""Once its errors have led to a change, move one to the others, and write a new one."""

Frame = tuple[str | None, frozenset[tuple[str, str]]]


class Case(NamedTuple):
    kind: str
    text: str
    right: list[tuple[Frame, ...]]
    """Each is the commands of a result."""


def cases_of(app: str) -> list[Case]:
    cases = []
    for line in (FOLDER / f"{app}.txt").read_text().splitlines():
        kind, _, rest = line.partition(": ")
        text, _, results = rest.partition(" => ")
        right = [tuple(_frame(c) for c in r.split(" + ") if c != "-") for r in results.split(" | ")]
        cases.append(Case(kind, text, right))
    return cases


def _frame(text: str) -> Frame:
    intent, _, slots = text.partition(" ")
    pairs = (slot.partition("=")[::2] for slot in slots.split("; ") if slot)
    return intent, frozenset((name, value.lower()) for name, value in pairs)


def frames_of(result: semdec.Result) -> tuple[Frame, ...]:
    def text(value: object) -> str:
        return f"{value['amount']} {value['currency']}" if isinstance(value, dict) else str(value)

    return tuple(
        (own.intent, frozenset((slot.name, text(slot.value).lower()) for slot in own.slots))
        for own in result.commands
    )
