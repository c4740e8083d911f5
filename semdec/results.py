"""What decoding and parsing return."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from semdec.symbols import Symbol, name_of

Seconds = float
Interval = tuple[Seconds, Seconds]
"""A start and an end."""
DecidedBy = Literal["search", "rescoring", "whisper"]
Status = Literal["ok", "no_match", "no_speech", "error"]
Reason = Literal[
    "out_of_scope",
    "stray_words",
    "negated",
    "unknown_value",
    "missing_slot",
    "intent_off",
    "low_confidence",
]
EXPLANATIONS = {
    "out_of_scope": "it is too unlike the model's sentences",
    "stray_words": "it has words that belong to no command",
    "negated": "it negates a command, or asks about one",
    "unknown_value": "a value is not one of its slot's",
    "missing_slot": "a required slot is missing",
    "intent_off": "its intent is switched off",
    "low_confidence": "the confidence is too low",
}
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
class Command:
    """One of the commands in an utterance."""

    intent: str | None
    slots: tuple[Slot, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {"intent": self.intent, "slots": [asdict(slot) for slot in self.slots]}


@dataclass(frozen=True)
class Nearest(Command):
    """What a refused utterance came closest to. Ask about it; do not act on it."""

    missing: tuple[str, ...] = ()
    """The slots that it needs and lacks, or whose values were not understood."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"missing": list(self.missing)}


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
    nbest: tuple[Alternative, ...] | None = None
    """The best paths in order, if they were asked for."""
    transcript: str | None = None
    """All that Whisper heard or, if it was not needed, the accepted words. None without Whisper."""
    reason: Reason | None = None
    """Why it is ``no_match``."""
    nearest: Nearest | None = None
    """Of a ``no_match``, if it came close to a command."""
    _later_commands: tuple[Command, ...] = ()
    warning: str | None = None
    """If the input suits another command better."""
    response: str | None = None
    """What the source says to answer."""
    _context: str | None = None
    """What a template needs besides the words, such as "area". None for other sources."""
    decided_by: DecidedBy | None = None
    """The last step that changed the frame. None if there is no speech, or an error."""
    _paths: tuple[tuple[Symbol, ...], ...] = field(default=(), repr=False, compare=False)
    """The labelled words and marks of each command."""

    @property
    def commands(self) -> tuple[Command, ...]:
        """Each command that was given, in order. `intent` and `slots` are the first one's."""
        first = Command(self.intent, self.slots)
        return (first, *self._later_commands) if self.status == "ok" else ()

    @property
    def annotated(self) -> tuple[str, ...]:
        """Each command's labelled words and marks, in the form that `Model.frame` reads."""
        return tuple(" ".join(map(name_of, path)) for path in self._paths)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        fields = asdict(replace(self, words=(), nearest=None, nbest=None, _paths=()))
        del fields["nbest"], fields["_later_commands"], fields["_context"], fields["_paths"]
        fields["nearest"] = self.nearest and self.nearest.to_dict()
        fields["commands"] = [command.to_dict() for command in self.commands]
        fields["slots"] = list(fields["slots"])
        fields["words"] = [vars(word).copy() for word in self.words]
        for name in ("error", "warning", "response"):
            if fields[name] is None:
                del fields[name]
        if self.nbest is not None:
            fields["nbest"] = [entry.to_dict() for entry in self.nbest]
        return fields


@dataclass(frozen=True)
class Alternative:
    """A path costs `graph_cost`, less the acoustic scale times `acoustic_score`."""

    result: Result
    graph_cost: float
    acoustic_score: float

    def to_dict(self) -> dict[str, Any]:
        costs = {"graph_cost": self.graph_cost, "acoustic_score": self.acoustic_score}
        return self.result.to_dict() | costs


@dataclass(frozen=True)
class Event:
    """What a stream reports. `time` is how much audio it had consumed by then."""

    event: Literal["partial", "intent", "slot", "retract", "final"]
    time: Seconds
    text: str | None = None
    """Of a ``partial``: the best words so far, which may yet change."""
    intent: str | None = None
    """Announced or retracted."""
    slot: Slot | None = None
    """Announced or retracted."""
    confidence: float | None = None
    """Of an announced intent."""
    result: Result | None = None
    """Of a ``final``."""

    def to_dict(self) -> dict[str, Any]:
        """The object that ``listen --json`` prints."""
        details = {"text": self.text, "intent": self.intent, "confidence": self.confidence}
        return {
            "event": self.event,
            "time": self.time,
            **{name: value for name, value in details.items() if value is not None},
            **(asdict(self.slot) if self.slot else {}),
            **(self.result.to_dict() if self.result else {}),
        }


@dataclass(frozen=True)
class Perplexity:
    viterbi: float
    """Over each sentence's best path."""
    baum_welch: float | None
    """Over all its paths. Only an SSLM or a grammar has one."""
    unmatched_sentences: int
    """These have no path, and are left out."""
