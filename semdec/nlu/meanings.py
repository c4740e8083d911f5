"""Meanings as values that can be compared and counted."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from semdec.results import Value


class Claim(NamedTuple):
    """That a slot has a value or, with no slot, that the value is the intent."""

    slot: str | None
    value: str
    repeat: int = 0
    """How often the same was said before it."""


class Meaning(NamedTuple):
    intent: str | None
    slots: tuple[Claim, ...]
    words: tuple[str, ...] = ()
    """Only where there is no intent, as in plain transcription."""

    @property
    def claims(self) -> tuple[Claim, ...]:
        return self.slots if self.intent is None else (Claim(None, self.intent), *self.slots)


NO_MEANING = Meaning(None, ())


def slot_claims(slots: Iterable[tuple[str, Value]]) -> tuple[Claim, ...]:
    seen: Counter[tuple[str, str]] = Counter()
    claims = []
    for name, value in slots:
        # Unlike the values, their texts can be hashed, and tell 1 from True.
        key = name, repr(value) if isinstance(value, str) else json.dumps(value, sort_keys=True)
        claims.append(Claim(*key, seen[key]))
        seen[key] += 1
    return tuple(claims)
