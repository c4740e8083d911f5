"""An audio file a block at a time, so that its length costs no memory."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from semdec.am_interface.audio import _with_usable_header, check_finite
from semdec.errors import InputError, Place, SemdecError, os_cause
from semdec.results import Seconds

Blocks = Iterator[NDArray[np.float32]]


@contextmanager
def open_blocks(path: Path, length: Seconds) -> Iterator[tuple[int, Blocks]]:
    """Gives the file's sample rate, and blocks shaped ``(samples, channels)``."""

    def blocks(sound: soundfile.SoundFile) -> Blocks:
        size = max(1, round(length * sound.samplerate))
        with _blaming(path):
            while len(block := sound.read(size, "float32", always_2d=True)):
                check_finite(block)
                yield block

    with ExitStack() as opened:
        with _blaming(path):
            file = opened.enter_context(path.open("rb", buffering=0))
            sound = soundfile.SoundFile(_with_usable_header(file), closefd=False)
        yield opened.enter_context(sound).samplerate, blocks(sound)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Place(path), os_cause(error)) from error
    except soundfile.LibsndfileError as error:
        cause = error.error_string.removeprefix("Error : ").rstrip(".").lower()
        raise InputError(Place(path), f"not readable as audio: {cause}") from error
    except SemdecError as error:
        raise InputError(Place(path), str(error)) from error
