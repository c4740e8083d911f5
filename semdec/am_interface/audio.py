"""Audio files and arrays, as mono samples at the model's rate."""

from __future__ import annotations

import io
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
import soxr
from numpy.typing import ArrayLike, NDArray

from semdec.am_interface.acoustic_model import Samples
from semdec.errors import InputError, Place, SemdecError, os_cause
from semdec.once import warn_once
from semdec.results import Seconds

log = logging.getLogger(__name__)

SAMPLE_RATES = range(4_000, 768_001)
_MOST_CHANNELS = 64
_BLOCK: Seconds = 10.0
_MOST_BLOCK_FRAMES = 2**18

Blocks = Iterator[NDArray[np.float32]]


def read_audio(path: Path, sample_rate: int) -> Samples:
    # In blocks, because a header may claim any length.
    with open_blocks(path, _BLOCK) as (from_rate, blocks):
        data, width = bytearray(), 1  # grows in place, where joining blocks would need two copies
        for block in blocks:
            data += block.tobytes()
            width = block.shape[1]
    channels = np.frombuffer(data, np.float32).reshape(-1, width)
    with _blaming(path):
        return _converted(channels, from_rate, sample_rate)


@contextmanager
def open_blocks(path: Path, length: Seconds) -> Iterator[tuple[int, Blocks]]:
    """Gives the file's sample rate, and blocks shaped ``(samples, channels)``."""

    def blocks(sound: soundfile.SoundFile) -> Blocks:
        size = min(max(1, round(length * sound.samplerate)), _MOST_BLOCK_FRAMES)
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


def samples_from_array(audio: ArrayLike, from_rate: int, to_rate: int) -> Samples:
    return _converted(channels_of(audio), from_rate, to_rate)


def channels_of(audio: ArrayLike) -> NDArray[np.float32]:
    """`audio` is floats or integers, shaped ``(samples,)`` or ``(samples, channels)``."""
    array = np.asarray(audio)
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2):
        raise SemdecError(
            "audio must be a path, or numbers shaped (samples,) or (samples, channels)"
        )
    if array.ndim == 2 and not 1 <= array.shape[1] <= _MOST_CHANNELS:
        raise SemdecError(f"audio shaped {array.shape} is not (samples, channels)")
    samples = array.astype(np.float32)
    if array.dtype.kind != "f":
        half_range = 2.0 ** (8 * array.itemsize - 1)
        samples = samples / half_range - (array.dtype.kind == "u")
    return samples[:, None] if array.ndim == 1 else samples


def check_rates(from_rate: int, to_rate: int) -> None:
    if not SAMPLE_RATES.start <= from_rate < SAMPLE_RATES.stop:
        raise SemdecError(f"a sample rate of {from_rate} Hz is out of range")
    if from_rate < to_rate:
        narrower = f"audio at {from_rate} Hz is narrower than the model's {to_rate} Hz"
        warn_once(log, f"{narrower}, so expect more errors")


def check_finite(channels: NDArray[np.float32]) -> None:
    if not np.isfinite(channels).all():
        raise SemdecError("the audio holds NaN or infinite samples")


def downmix_weights(covariance: NDArray[np.float64]) -> NDArray[np.float32]:
    """For the mean of the channels, with any that oppose the loudest turned over first."""
    signs = np.where(covariance[np.argmax(np.diag(covariance))] < 0, -1, 1)
    return (signs / len(signs)).astype(np.float32)


def _with_usable_header(file: BinaryIO) -> BinaryIO | int:
    """Recorders that write to a pipe leave a WAV's length at 0. Make that "to the end"."""
    if not file.seekable():
        file = io.BytesIO(file.read())
    head = file.read(4096)
    file.seek(0)
    empty_chunk = head.find(b"data\0\0\0\0")
    position = 12
    while 0 < position < empty_chunk:
        size = int.from_bytes(head[position + 4 : position + 8], "little")
        position += 8 + size + size % 2
    if not head.startswith(b"RIFF") or position != empty_chunk:
        # Given a name, soundfile would go by its ending rather than by the content.
        return file if isinstance(file, io.BytesIO) else file.fileno()
    data = bytearray(file.read())
    data[4:8] = data[position + 4 : position + 8] = b"\xff" * 4
    return io.BytesIO(data)


def _converted(channels: NDArray[np.float32], from_rate: int, to_rate: int) -> Samples:
    check_rates(from_rate, to_rate)
    check_finite(channels)
    samples = channels[:, 0]
    if channels.shape[1] > 1 and len(channels) > 1:
        samples = channels @ downmix_weights(np.cov(channels, rowvar=False))
    return (
        samples if from_rate == to_rate else np.asarray(soxr.resample(samples, from_rate, to_rate))
    )
