"""A task: a source to build from, and inputs with the results that are right for them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import semdec
from benchmarks.running.harness import ROOT, percent

FOLDER = ROOT / "build" / "trust"
"""Sources and made recordings are kept here between runs."""

Frame = tuple[str | None, tuple[tuple[str, str], ...]]
"""An intent, and its slots in order of name. Several commands are joined into one."""


@dataclass(frozen=True)
class Case:
    audio: Path | None
    """None if the sentence is typed."""
    frame: Frame | None
    """None if the right result is no act."""
    kind: str
    said: str = ""
    also_right: tuple[Frame | None, ...] = ()

    def allows(self, frame: Frame | None) -> bool:
        return frame == self.frame or frame in self.also_right


@dataclass(frozen=True)
class Task:
    name: str
    source: Path
    cases: list[Case]
    is_human: bool
    language: str = "en"

    @property
    def is_typed(self) -> bool:
        return self.cases[0].audio is None


class Rates(NamedTuple):
    """In percent."""

    understood: float
    """Of the commands."""
    wrong_acts: float
    """Of all the inputs."""


def rates(cases: Sequence[Case], frames: Sequence[Frame | None]) -> Rates:
    pairs = list(zip(cases, frames, strict=True))
    # A case that may also be refused is no test of understanding.
    commands = [c.allows(frame) for c, frame in pairs if c.frame and not c.allows(None)]
    wrong_acts = [frame is not None and not case.allows(frame) for case, frame in pairs]
    return Rates(*(percent(sum(flags) / max(len(flags), 1)) for flags in (commands, wrong_acts)))


def joined_frame(commands: Sequence[tuple[str | None, Sequence[tuple[str, Any]]]]) -> Frame | None:
    """Returns one frame for some intents and their slots. Later commands' slots are numbered."""
    slots = [
        (f"{name}{number or ''}".lower(), _text(value))
        for number, (_, pairs) in enumerate(commands)
        for name, value in pairs
    ]
    intents = " + ".join(intent or "" for intent, _ in commands)
    return (intents or None, tuple(sorted(slots))) if commands else None


def frame_of(result: semdec.Result) -> Frame | None:
    return joined_frame([(c.intent, [(s.name, s.value) for s in c.slots]) for c in result.commands])


def frame_in_json(result: Mapping[str, Any]) -> Frame | None:
    """Reads a line of ``--json``, of any release."""
    assert result["status"] != "error", result["error"]
    commands = result.get("commands", [result] * (result["status"] == "ok"))
    return joined_frame(
        [(c["intent"], [(s["name"], s["value"]) for s in c["slots"]]) for c in commands]
    )


def written(name: str, text: str) -> Path:
    (file := FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)
    return file


def _text(value: object) -> str:
    is_money = isinstance(value, dict)
    return (f"{value['amount']} {value['currency']}" if is_money else str(value)).lower()
