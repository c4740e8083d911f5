"""What the Viterbi search hands on to the Whisper search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from semdec.nlu.meanings import Meaning
from semdec.results import Result, Seconds

Interval = tuple[Seconds, Seconds]


class ViterbiOutcome(NamedTuple):
    result: Result
    """As that search alone would give it."""
    words: tuple[str, ...] = ()
    """Of the best path, even if that was rejected."""
    times: Sequence[Interval] = ()
    """Of those words."""
    sounds: Interval | None = None
    """From the first word or garbage to the last."""
    posteriors: Mapping[Meaning, float] = {}
    voice: float = 1.0
    """As `Background.voice`."""
    accepted: Result | None = None
    """The result, if it is ``ok`` where the user sets no least confidence."""
