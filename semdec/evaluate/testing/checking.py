"""Checking a model's results against cases, and saying why one fails."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from semdec.evaluate.references import value_text
from semdec.evaluate.testing.cases import Case, Expected, Meaning
from semdec.languages.language import Language
from semdec.languages.registry import language_named
from semdec.model import Model
from semdec.options import SearchOptions
from semdec.results import EXPLANATIONS, Command, Result, Slot


class Outcome(NamedTuple):
    case: Case
    result: Result
    kind: Literal["passed", "refused", "wrong_act", "error"]
    reasons: list[str]

    def to_dict(self) -> dict[str, Any]:
        return {
            "place": str(self.case.place),
            "input": str(self.case.input),
            "outcome": self.kind,
            "reasons": self.reasons,
            "result": self.result.to_dict(),
        }


def outcomes(model: Model, cases: Iterable[Case], options: SearchOptions) -> Iterator[Outcome]:
    facts = model.info()
    language = language_named(facts["language"])
    for case in cases:
        if isinstance(case.input, Path):
            result = model.decode(case.input, options=options)
        else:
            result = model.parse(case.input, options=options)
        yield _outcome(case, result, facts["intents"], language)


def _outcome(case: Case, result: Result, intents: Collection[str], language: Language) -> Outcome:
    if result.error:
        return Outcome(case, result, "error", [result.error])
    reasons = min((_differences(meaning, result, language) for meaning in case.acceptable), key=len)
    if not reasons:
        return Outcome(case, result, "passed", [])
    named = {command.intent for meaning in case.acceptable for command in meaning}
    reasons += [f"the model has no intent {name!r}" for name in sorted(named.difference(intents))]
    if isinstance(case.input, Path):
        reasons.append(f"it heard {result.transcript or result.text!r}")
    return Outcome(case, result, "wrong_act" if result.commands else "refused", reasons)


def _differences(meaning: Meaning, result: Result, language: Language) -> list[str]:
    if [command.intent for command in meaning] == [command.intent for command in result.commands]:
        pairs = zip(meaning, result.commands, strict=True)
        return [line for pair in pairs for line in _slot_differences(*pair, language)]
    wanted = " and ".join(command.intent for command in meaning) or "no match"
    if result.commands:
        return [f"expected {wanted}, got {' and '.join(map(_described, result.commands))}"]
    why = EXPLANATIONS.get(result.reason or "", "it holds no speech")
    if (near := result.nearest) and near.intent:
        lacked = f", without {', '.join(near.missing)}" if near.missing else ""
        why += f" (nearest: {_described(near)}{lacked})"
    return [f"expected {wanted}, got no match: {why}"]


def _slot_differences(expected: Expected, found: Command, language: Language) -> Iterator[str]:
    if expected.slots is None:
        return
    left, missed = list(found.slots), []
    for name, value in expected.slots:
        if slot := next((s for s in left if _fits(s, name, value, language)), None):
            left.remove(slot)
        else:
            missed.append((name, value))
    for name, value in missed:
        other = next((s for s in left if s.name == name), None)
        yield f"expected {name}={_shown(value)}, got {_shown(other.value) if other else 'none'}"
        left = [s for s in left if s is not other]
    yield from (f"did not expect {s.name}={_shown(s.value)}" for s in left)


def _fits(slot: Slot, name: str, value: object, language: Language) -> bool:
    """Returns whether a slot has this name and value. Its spoken words may stand for its value."""

    def spoken(written: object) -> Sequence[str]:
        return language.spoken_words(value_text(written))

    return slot.name == name and spoken(value) in (spoken(slot.value), spoken(slot.text))


def _described(command: Command) -> str:
    slots = ", ".join(f"{slot.name}={_shown(slot.value)}" for slot in command.slots)
    return f"{command.intent or 'a match'}{f' with {slots}' if slots else ''}"


def _shown(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
