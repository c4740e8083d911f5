"""Results on standard output; progress and messages on standard error."""

from __future__ import annotations

import json
import logging
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TextIO, TypeVar

from semdec.results import Command, Result, Slot, Value

T = TypeVar("T")

_CONTROL_CHARACTER = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def print_result(result: Result, as_json: bool) -> None:
    _print(result_text(result, as_json))


def result_text(result: Result, as_json: bool) -> str:
    if as_json:
        return json.dumps(result.to_dict())
    ranked = enumerate(result.nbest or (), start=1)
    return "\n".join([_readable(result), *(f"  {n}. {_in_brief(a.result)}" for n, a in ranked)])


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        _print(line)


def print_table(table: Mapping[str, Any], as_json: bool, floats: str = ".2f") -> None:
    if as_json:
        _print(json.dumps(table))
        return
    rows = {
        name.replace("_", " "): value
        for name, value in table.items()
        if value not in (None, [], {})
    }
    width = max(map(len, rows))
    _print("\n".join(f"{name:{width}}  {_cell(value, floats)}" for name, value in rows.items()))


def model_summary(info: Mapping[str, Any]) -> str:
    counts = {"intent": len(info["intents"]), "slot": len(info["slots"]), "word": info["words"]}
    return ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())


def inert(text: str) -> str:
    """Escape control characters, so that text from users cannot send commands to the terminal."""
    return _CONTROL_CHARACTER.sub(lambda found: repr(found[0])[1:-1], text)


def readable_value(value: Value) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def with_bar(items: Iterable[T], count: int, unit: str) -> Iterable[T]:
    """Returns the items, with a progress bar if standard error is a terminal."""
    if count <= 1 or not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, total=count, unit=unit, leave=False)
    return bar


@contextmanager
def step_bar(total: int) -> Iterator[Callable[[str], None]]:
    """Shows a progress bar, and yields a function to call as each step starts."""
    from tqdm import tqdm

    layout = "{desc:12} {bar:24} {n}/{total} {elapsed}"
    with tqdm(total=total, leave=False, disable=None, bar_format=layout, mininterval=0) as bar:

        def start_step(name: str) -> None:
            bar.set_description_str(name, refresh=False)
            bar.update()

        yield start_step


@contextmanager
def messages_on_stderr(log: logging.Logger, verbose: bool) -> Iterator[None]:
    handler, level = _AboveBarHandler(), log.level
    log.addHandler(handler)
    log.setLevel(logging.DEBUG if verbose else logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def quietly() -> Iterator[None]:
    """Suppresses log messages other than errors."""
    level = (log := logging.getLogger("semdec")).level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)


@contextmanager
def each_message_once() -> Iterator[None]:
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        count = len(said)
        said.add(record.getMessage())
        return len(said) > count

    handlers = [h for h in logging.getLogger("semdec").handlers if isinstance(h, _AboveBarHandler)]
    for handler in handlers:
        handler.addFilter(is_new)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(is_new)


class _AboveBarHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        level = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        _write(f"semdec: {level}{record.getMessage()}", sys.stderr)


def _print(text: str) -> None:
    _write(text, sys.stdout)
    sys.stdout.flush()


def _readable(result: Result) -> str:
    if result.status != "ok":
        detail = result.error or result.transcript or result.text
        why = f", {result.reason}" if result.reason else ""
        heading = f"{result.status}{why}"
        heading = heading.replace("_", " ") + (f" ({detail})" if detail else "")
        rows = _rows(near, "nearest") if (near := result.nearest) else []
        rows += [("missing", ", ".join(near.missing))] if near and near.missing else []
    else:
        sureness = "" if result.confidence is None else f"  (confidence {result.confidence:.2f})"
        heading = result.text + sureness
        rows = [row for command in result.commands for row in _rows(command, "intent")]
    rows += [("warning", result.warning)] if result.warning else []
    width = max((len(name) for name, _ in rows), default=0)
    lines = (f"  {name:{width}}  {cell}" for name, cell in rows)
    return "\n".join([f"{result.id}: {heading}", *lines])


def _rows(command: Command, title: str) -> list[tuple[str, str]]:
    rows = [(title, command.intent)] if command.intent else []
    return rows + [(slot.name, _readable_slot(slot)) for slot in command.slots]


def _in_brief(result: Result) -> str:
    notes = [result.intent] if result.status == "ok" else [result.status.replace("_", " ")]
    notes += [f"{slot.name}={readable_value(slot.value)}" for slot in result.slots]
    notes += [] if result.confidence is None else [f"{result.confidence:.1%}"]
    return f"{result.text}  ({', '.join(filter(None, notes))})".strip()


def _readable_slot(slot: Slot) -> str:
    notes = [] if slot.text == slot.value else [f'"{slot.text}"']
    if slot.start is not None:
        notes.append(f"{slot.start:.2f}-{slot.end:.2f} s")
    value = readable_value(slot.value)
    return f"{value}  ({', '.join(notes)})" if notes else value


def _cell(value: object, floats: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, floats)
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, dict) and all(isinstance(part, list) for part in value.values()):
        return "; ".join(f"{name}: {_cell(part, floats) or 'none'}" for name, part in value.items())
    if isinstance(value, dict):
        return ", ".join(
            f"{name.replace('_', ' ')} {_cell(part, floats)}" for name, part in value.items()
        )
    return str(value)


def _write(text: str, file: TextIO) -> None:
    """Writes a line, above the progress bar if there may be one."""
    if bars := sys.modules.get("tqdm"):
        bars.tqdm.write(inert(text), file=file)
    else:
        print(inert(text), file=file)
