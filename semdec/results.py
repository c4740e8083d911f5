"""What decoding and parsing return."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal

Seconds = float
Status = Literal["ok", "no_match", "no_speech", "error"]
Value = str | int | float | bool | dict[str, Any]
"""Only money is a dict, of ``amount`` and ``currency``."""


@dataclass(frozen=True)
class Word:
    """One word. `label` is a slot's name, ``<concept>``, ``m:case`` for a marker, or None."""

    word: str
    label: str | None = None
    start: Seconds | None = None
    end: Seconds | None = None


@dataclass(frozen=True)
class Slot:
    """A filled slot: `text` is what was said or typed, and `value` its canonical form."""

    name: str
    value: Value
    text: str
    start: Seconds | None = None
    end: Seconds | None = None
    confidence: float | None = None


@dataclass(frozen=True)
class Result:
    """One utterance. Unless `status` is ``ok``, it has no intent and no slots."""

    id: str
    status: Status
    text: str = ""
    intent: str | None = None
    confidence: float | None = None
    slots: tuple[Slot, ...] = ()
    words: tuple[Word, ...] = ()
    error: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        fields = asdict(self)
        fields["slots"] = list(fields["slots"])
        fields["words"] = list(fields["words"])
        if self.error is None:
            del fields["error"]
        return fields


@dataclass(frozen=True)
class Perplexity:
    viterbi: float
    """Over each sentence's best path."""
    baum_welch: float | None
    """Over all its paths. Only an SSLM or a grammar has one."""
    unmatched_sentences: int
    """These have no path, and are left out."""
