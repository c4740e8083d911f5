"""One thing to decode, however the user named it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from semdec.am_interface.acoustic_model import Moments, Signal
from semdec.errors import InputError, Place
from semdec.results import Seconds


@dataclass(frozen=True, slots=True)
class Utterance:
    id: str
    place: Place
    """Where the user named it, for errors that have no place of their own."""
    read: Callable[[int], Signal]
    """Reads the signal at a sample rate. It may be called twice, and may raise SemdecError.
    It must be picklable, and small when pickled, to be sent to a worker."""
    speaker: str | None = None
    speaker_moments: Moments | None = None
    """CMVN statistics, if a file gives them. Otherwise they are summed over the speaker."""
    offset: Seconds = 0.0
    """Where a segment starts in its recording."""
    file: Path | None = None
    """The file that is read, if `place` is only a list that points to it."""
    part: str = ""
    """Which part of the file is read, so that a resumed run notices if that changes."""


def failing(error: InputError) -> Callable[[int], Signal]:
    """The `read` of an utterance that is known to be bad."""
    return partial(_fail, error)


def _fail(error: InputError, sample_rate: int) -> Signal:
    raise error


Reader = Callable[[Path, bool], list[Utterance] | None]
"""Takes a path and whether its commands may run. Returns None if it is not of this kind."""
