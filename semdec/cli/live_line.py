"""The terminal line that fills in while the speaker talks."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass, field
from unicodedata import combining, east_asian_width

from tqdm import tqdm

from semdec.cli.output import inert, readable_value
from semdec.results import Event, Value

_MARGIN = len("^C ")  # the terminal's echo must not wrap the line
_BOLD, _DIM, _PLAIN = "\x1b[1m", "\x1b[2m", "\x1b[0m"


@dataclass
class Heard:
    """What has been heard of the utterance so far, less anything retracted."""

    words: str = ""
    intent: str | None = None
    slots: list[tuple[str, Value]] = field(default_factory=list)

    def update(self, event: Event) -> None:
        slot = event.slot and (event.slot.name, event.slot.value)
        match event.event:
            case "partial":
                self.words = event.text or ""
            case "intent":
                self.intent = event.intent
            case "slot" if slot:
                self.slots.append(slot)
            case "retract" if slot in self.slots:
                self.slots.remove(slot)
            case "retract" if not slot:
                self.intent = None
            case "final":
                self.words, self.intent, self.slots = "", None, []

    def fitted(self, columns: int) -> tuple[str, str]:
        """Returns the meaning and the words, cut to fit. The oldest words are cut first."""
        parts = [self.intent or "", *(f"{n}={readable_value(value)}" for n, value in self.slots)]
        meaning = _tail("".join(f"{part}  " for part in parts if part), columns)
        return meaning, _tail(f"> {self.words}", columns - _width(meaning))


class LiveLine:
    """The line, as a tqdm bar: it shows only on a terminal, and other output goes above it."""

    def __init__(self) -> None:
        self._heard = Heard()
        self._bar = tqdm(bar_format="{desc}", desc=">", leave=False, disable=None, ncols=0x7FFF)

    def show(self, event: Event) -> None:
        if self._bar.disable:
            return
        self._heard.update(event)
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        meaning, words = self._heard.fitted(columns - _MARGIN)
        if not os.environ.get("NO_COLOR"):
            meaning, words = f"{_BOLD}{meaning}{_PLAIN}", f"{_DIM}{words}{_PLAIN}"
        self._bar.set_description_str(f"{meaning}{words}\x1b[K")

    def close(self) -> None:
        self._bar.close()


def _tail(text: str, columns: int) -> str:
    text = inert(text).replace("\n", " ")
    if _width(text) <= columns:
        return text
    if columns <= len("..."):
        return ""
    text = text[-columns:]
    while _width(f"...{text}") > columns:
        text = text[1:]
    return f"...{text}"


def _width(text: str) -> int:
    return sum(1 + (east_asian_width(c) in "WF") for c in text if not combining(c))
