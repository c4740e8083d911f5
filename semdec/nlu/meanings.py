"""Meanings as values that can be compared and counted."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from semdec.results import Slot, Value


class Claim(NamedTuple):
    """One part of a meaning: that a slot has a value or, if `slot` is None, the intent."""

    slot: str | None
    value: str
    repeat: int = 0
    """How many identical claims come before it, so that a value said twice counts twice."""


class Meaning(NamedTuple):
    intent: str | None
    slots: tuple[Claim, ...]
    words: tuple[str, ...] = ()
    """Set only if there is no intent, as in plain transcription, where words are the meaning."""

    @property
    def claims(self) -> tuple[Claim, ...]:
        return self.slots if self.intent is None else (Claim(None, self.intent), *self.slots)


NO_MEANING = Meaning(None, ())


def meaning_of(intent: str | None, slots: Iterable[Slot]) -> Meaning:
    return Meaning(intent, slot_claims((slot.name, slot.value) for slot in slots))


def slot_claims(slots: Iterable[tuple[str, Value]]) -> tuple[Claim, ...]:
    seen: Counter[tuple[str, str]] = Counter()
    claims = []
    for name, value in slots:
        # Compare values as text: a dict cannot be hashed, and in Python 1 == True.
        key = name, repr(value) if isinstance(value, str) else json.dumps(value, sort_keys=True)
        claims.append(Claim(*key, seen[key]))
        seen[key] += 1
    return tuple(claims)
