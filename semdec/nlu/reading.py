"""Reading a path: its labelled words, and what its marks make of them."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from semdec.data_prep.grammar.script_tags import CURRENT_RULE, LATEST_RULE
from semdec.languages.entities import (
    FREE_TEXT,
    entity_value,
    is_entity,
    kind_of,
    lengths_of,
    may_go_on,
    number_value,
)
from semdec.languages.language import Language
from semdec.results import Value
from semdec.symbols import (
    ADDS,
    CLOSING_ACTIONS,
    GLUE,
    NOTES,
    Action,
    LabelledWord,
    Mark,
    Role,
    Symbol,
)

_NUMERAL = re.compile(r"[0-9][0-9\s(),.-]*")
_NO_SPACE = "\0"
_GLUED = re.compile(f" *{_NO_SPACE} *")
_CONVERTERS: dict[str, Callable[[Any], Value]] = {
    "int": int,
    "float": float,
    "bool": lambda value: str(value).lower() not in ("", "0", "false"),
    "lower": lambda value: str(value).lower(),
    "upper": lambda value: str(value).upper(),
}


class Filling(NamedTuple):
    """Words `first` up to `stop`, with the value that marks gave them, if any did."""

    first: int
    stop: int
    value: Value | None


Out = Filling | dict[str, "Out"]
"""The value of an SRGS rule."""


@dataclass
class Reading:
    words: list[LabelledWord] = field(default_factory=list)
    slots: list[tuple[str, Filling]] = field(default_factory=list)
    intent: str | None = None
    is_rejected: bool = False
    entities: list[tuple[str, Filling]] = field(default_factory=list)
    """The words that types of the library have read, by type. Free text is one."""
    unreadable: list[Filling] = field(default_factory=list)
    """Those of them that have no value, like the thirtieth of February."""
    notes: dict[str, str] = field(default_factory=dict)
    written: str | None = None
    """The text that the path's marks spell, or None if they spell none."""

    def phrase(self, filling: Filling) -> str:
        return " ".join(symbol.word for symbol in self.words[filling.first : filling.stop])

    @property
    def has_free_text(self) -> bool:
        return any(name == FREE_TEXT for name, _ in self.entities)


@dataclass
class _Scope:
    first: int
    first_written: int = 0
    pieces: list[Value] = field(default_factory=list)
    """The values of its words so far: the words themselves, or what marks replaced them with."""
    is_rewritten: bool = False
    out: Out | None = None
    rules: dict[str, tuple[Filling, Out | None]] = field(default_factory=dict)
    """The rules matched in this scope, each with its words and its `out`. The latest is last."""
    matches: list[tuple[str, Out | None]] = field(default_factory=list)
    """Every match of those rules, repeats too."""
    last_tag: tuple[int, int] | None = None


def read_path(
    symbols: Iterable[Symbol],
    language: Language,
    text_of: Callable[[int, int], str] = lambda first, stop: "",
) -> Reading:
    """Returns a path's words, intent and slots. `text_of` gives a span as it was said or typed."""
    reader = _Reader(text_of, language)
    for symbol in symbols:
        if isinstance(symbol, LabelledWord):
            reader.add_word(symbol)
        else:
            reader.apply(symbol)
    reading = reader.finished()
    # Drop duplicates: a grammar rule that is used as a slot's type may tag that slot too.
    reading.slots = list(
        {(name, *found[:2]): (name, found) for name, found in reading.slots}.values()
    )
    # Of slots that start together, one with no words comes first, and then the outermost.
    reading.slots.sort(
        key=lambda slot: (slot[1].first, slot[1].stop > slot[1].first, -slot[1].stop)
    )
    for name, (first, stop, _) in reading.slots:
        for n in range(first, stop):
            reading.words[n] = LabelledWord(
                reading.words[n].word, Role.VALUE, name, continues=n > first
            )
    return reading


def ends_in_a_number(path: Iterable[Symbol], language: Language) -> bool:
    """Returns whether a path ends in a number that may well go on, such as "two hundred"."""
    reading = read_path(path, language)
    return any(
        may_go_on(name, tuple(reading.phrase(span).split()), language)
        for name, span in reading.entities
        if span.stop == len(reading.words)
    )


def check_mark(mark: Mark, language: Language) -> None:
    """Raises ValueError or TypeError for a mark, from a damaged file, that could not be applied."""
    if mark.action in (Action.REPLACE, Action.ASSIGN, Action.DEFAULT):
        json.loads(mark.argument)
    elif mark.action is Action.COPY:
        rule, path = json.loads(mark.argument)
        ".".join([rule, *(path or ())])
    elif (mark.action is Action.CONVERT and mark.name not in _CONVERTERS) or (
        mark.action is Action.EVALUATE and not is_entity(mark.name, language)
    ):
        raise ValueError(f"nothing is named {mark.name!r}")


class _Reader:
    def __init__(self, text_of: Callable[[int, int], str], language: Language) -> None:
        self.reading = Reading()
        self._text_of, self._language = text_of, language
        self._scopes = [_Scope(0)]
        self._defaults: dict[str, Value] = {}
        self._written: list[str] = []
        self._is_written = False

    def finished(self) -> Reading:
        reading, end = self.reading, len(self.reading.words)
        said = {name for name, _ in reading.slots}
        defaults = [(name, Filling(end, end, value)) for name, value in self._defaults.items()]
        slots = reading.slots + [slot for slot in defaults if slot[0] not in said]
        reading.slots = [slot for slot in slots if slot[0] and slot[0] not in NOTES]
        reading.notes = {name: str(filling.value) for name, filling in slots if name in NOTES}
        if self._is_written:
            reading.written = _GLUED.sub("", self._language.joined(self._written))
        return reading

    def add_word(self, symbol: LabelledWord) -> None:
        words, slots = self.reading.words, self.reading.slots
        if symbol.role is Role.VALUE:
            follows_on = symbol.continues and words and words[-1][1:3] == symbol[1:3]
            first = slots.pop()[1].first if follows_on else len(words)
            slots.append((symbol.name, Filling(first, len(words) + 1, None)))
        elif symbol.role is Role.CONCEPT and self.reading.intent is None:
            self.reading.intent = symbol.name
        words.append(symbol)
        self._scopes[-1].pieces.append(symbol.word)
        self._written.append(symbol.word)

    def apply(self, mark: Mark) -> None:
        match mark.action:
            case Action.INTENT:
                self.reading.intent = mark.name
            case Action.REJECT:
                self.reading.is_rejected = True
            case Action.OPEN:
                self._scopes.append(_Scope(len(self.reading.words), len(self._written)))
            case Action.DEFAULT:
                self._defaults[mark.name] = json.loads(mark.argument)
            case Action.WRITE:
                self._is_written = True
                self._written += [_NO_SPACE] * (mark == GLUE)
            case Action.ASSIGN:
                self._assign(mark.name, Filling(*self._tagged_span(), json.loads(mark.argument)))
            case Action.COPY:
                self._tagged_span()
                if (found := self._look_up(*json.loads(mark.argument))) is not None:
                    self._assign(mark.name, found)
            case action if action in CLOSING_ACTIONS and len(self._scopes) > 1:
                self._close(self._scopes.pop(), mark)

    def _close(self, scope: _Scope, mark: Mark) -> None:
        parent, slots = self._scopes[-1], self.reading.slots
        whole = self._filling(scope)
        rewritten: Value | None = None
        match mark.action:
            case Action.SLOT if scope.pieces or whole.stop > whole.first:
                slots.append(
                    (mark.name, whole if scope.is_rewritten else whole._replace(value=None))
                )
            case Action.REPLACE:
                rewritten = json.loads(mark.argument)
                if mark.name:
                    self._written[scope.first_written :] = [mark.name]
            case Action.EVALUATE:
                if isinstance(rewritten := self._evaluate(mark.name, whole), int | float):
                    self._written[scope.first_written :] = [str(rewritten)]
            case Action.CONVERT if scope.pieces:
                rewritten = self._convert(mark.name, whole)
            case Action.RULE:
                out = scope.out
                if out is None and scope.rules:  # as SISR says, the latest rule's value
                    out = [*scope.rules.values()][-1][1]
                elif out is None and scope.is_rewritten and not isinstance(whole.value, str):
                    out = whole
                parent.rules.pop(mark.name, None)
                parent.rules[mark.name] = whole, _spanning(out, whole)
                parent.matches.append((mark.name, _spanning(out, whole)))
                rewritten = (
                    out.value
                    if isinstance(scope.out, Filling) and isinstance(out, Filling)
                    else None
                )
            case Action.ROOT_RULE:
                self._take_slots(scope, mark.name)
        parent.pieces += scope.pieces if rewritten is None else [rewritten] * (rewritten != "")
        parent.is_rewritten |= scope.is_rewritten or rewritten is not None

    def _filling(self, scope: _Scope) -> Filling:
        pieces = scope.pieces
        value = pieces[0] if len(pieces) == 1 else self._language.joined(map(str, pieces))
        return Filling(scope.first, len(self.reading.words), value)

    def _evaluate(self, entity: str, span: Filling) -> Value | None:
        self.reading.entities.append((entity, span))
        typed, value = self._text_of(span.first, span.stop), None
        if entity == FREE_TEXT:
            return typed
        if not (kind_of(entity) == "digits" and _NUMERAL.fullmatch(typed)):
            words = tuple(symbol.word for symbol in self.reading.words[span.first :])
            value = entity_value(entity, words, self._language)
        elif len(digits := re.sub(r"\D", "", typed)) in lengths_of(entity):
            value = digits
        if value is None:
            self.reading.is_rejected = True
            self.reading.unreadable.append(span)
        return value

    def _convert(self, converter: str, span: Filling) -> Value | None:
        try:
            return _CONVERTERS[converter](span.value)
        except (ValueError, TypeError):  # number words, perhaps
            number = number_value(tuple(str(span.value).split()), self._language)
            return None if number is None else _CONVERTERS[converter](number)

    # SRGS tags

    def _tagged_span(self) -> tuple[int, int]:
        """Returns the words that a tag applies to: those since the last tag or rule reference."""
        scope, stop = self._scopes[-1], len(self.reading.words)
        if scope.last_tag is None or scope.last_tag[1] < stop:
            ends = [words.stop for words, _ in scope.rules.values() if words.stop < stop]
            first = max([scope.last_tag[1] if scope.last_tag else scope.first, *ends])
            scope.last_tag = first, stop
        return scope.last_tag

    def _look_up(self, rule: str, path: list[str] | None) -> Out | None:
        scope = self._scopes[-1]
        if rule == CURRENT_RULE:
            return self._filling(scope)
        name = next(reversed(scope.rules), "") if rule == LATEST_RULE else rule
        if name not in scope.rules:
            return None
        words, out = scope.rules[name]
        if path is None:
            return words._replace(value=self._text_of(words.first, words.stop))
        for key in path:
            if not isinstance(out, dict) or (out := out.get(key)) is None:
                return None
        return words if out is None else out

    def _assign(self, target: str, value: Out) -> None:
        def updated(out: Out | None, keys: list[str]) -> Out:
            if not keys:
                return _sum(out, value) if target.startswith(ADDS) else value
            fields = out if isinstance(out, dict) else {}
            return fields | {keys[0]: updated(fields.get(keys[0]), keys[1:])}

        scope = self._scopes[-1]
        scope.out = updated(scope.out, [key for key in target.removeprefix(ADDS).split(".") if key])

    def _take_slots(self, scope: _Scope, rule: str) -> None:
        """Take the slots from the root rule's `out` or, if it has no tags, from its sub-rules'."""
        for name, out in [(rule, scope.out)] if scope.out else scope.matches:
            for slot, filling in _flattened(out, "" if isinstance(out, dict) else name):
                if slot == "intent":
                    self.reading.intent = str(filling.value)
                else:
                    self.reading.slots.append((slot, filling))


def _sum(old: Out | None, new: Out) -> Out:
    """Returns `old + new` as in ECMAScript: numbers add up, and all else is joined."""
    if not (isinstance(old, Filling) and isinstance(new, Filling)):
        return new
    first, second = old.value, new.value
    if isinstance(first, int | float) and isinstance(second, int | float):
        return Filling(old.first, new.stop, first + second)
    return Filling(old.first, new.stop, f"{first}{second}")


def _spanning(out: Out | None, whole: Filling) -> Out | None:
    """If a rule's value is a single one, widen its span to all the words of the rule."""
    return whole._replace(value=out.value) if isinstance(out, Filling) else out


def _flattened(out: Out | None, name: str) -> Iterator[tuple[str, Filling]]:
    if isinstance(out, dict):
        for key, inner in out.items():
            yield from _flattened(inner, f"{name}.{key}" if name else key)
    elif out is not None:
        yield name, out
