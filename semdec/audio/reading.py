"""Audio files and arrays, as mono samples at the model's rate."""

from __future__ import annotations

import io
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
import soxr
from numpy.typing import ArrayLike, NDArray

from semdec.audio.containers import container_of, decoded, headerless_layout
from semdec.audio.samples import Samples
from semdec.errors import InputError, Place, SemdecError, os_cause, warn_once
from semdec.results import Seconds

log = logging.getLogger(__name__)

SAMPLE_RATES = range(4_000, 768_001)
MODEL_SAMPLE_RATES = range(4_000, 200_001)
INT16_SCALE = 32768
"""Toolkits compute their features from 16-bit samples."""
_MOST_CHANNELS = 64
_MOST_HOURS = 4
_MOST_PIPED_BYTES = 2**30
_MOST_BLOCK_VALUES = 2**22
_UNKNOWN_LENGTH = 2**63 - 1

Channels = NDArray[np.float32]
"""Shaped ``(samples, channels)``."""
Blocks = Iterator[Channels]


class MonoConverter:
    """Mixes and resamples one recording, a block at a time."""

    def __init__(self, from_rate: int, to_rate: int) -> None:
        _check_rate(from_rate)
        if from_rate < to_rate:
            narrower = f"audio at {from_rate} Hz is narrower than the model's {to_rate} Hz"
            warn_once(log, f"{narrower}, so expect more errors")
        self._resampler = (
            None if from_rate == to_rate else soxr.ResampleStream(from_rate, to_rate, 1)
        )
        self._scatter: NDArray[np.float64] | float = 0.0

    def convert(self, channels: Channels, is_last: bool) -> Samples:
        """Average the channels, and resample.

        A channel in opposite phase to the loudest is inverted first, or the two would cancel.
        """
        samples = np.ascontiguousarray(channels[:, 0])
        if channels.shape[1] > 1 and len(channels) > 1:
            self._scatter = scatter = self._scatter + np.cov(channels, rowvar=False)
            signs = np.where(scatter[np.argmax(np.diag(scatter))] < 0, -1, 1)
            samples = channels @ (signs / len(signs)).astype(np.float32)
        return self._resampler.resample_chunk(samples, is_last) if self._resampler else samples


def is_longer(path: Path, length: Seconds) -> bool:
    """Whether the recording lasts longer than `length`. It reads no more than it must."""
    with _opened(path, length + 1) as sound, _blaming(path):
        sizes = accumulate(map(len, _blocks(sound, sound.samplerate)))
        return any(size > length * sound.samplerate for size in sizes)


def file_sample_rate(path: Path) -> int:
    with _opened(path, longest=1) as sound:
        return int(sound.samplerate)


def read_audio(path: Path, sample_rate: int) -> Samples:
    with _opened(path) as sound, _blaming(path):
        if sound.frames != _UNKNOWN_LENGTH:
            _check_length(sound.frames / sound.samplerate)
        converter = MonoConverter(sound.samplerate, sample_rate)
        data = bytearray()  # grows in place, where joining blocks would need two copies
        for block in _blocks(sound, _MOST_BLOCK_VALUES):
            data += converter.convert(block, is_last=False).data
            _check_length(len(data) / block.itemsize / sample_rate)
        data += converter.convert(np.empty((0, 1), np.float32), is_last=True).data
    return np.frombuffer(data, np.float32)


@contextmanager
def open_blocks(path: Path, length: Seconds) -> Iterator[tuple[int, Blocks]]:
    """Gives the file's sample rate and its blocks, however many there are."""

    def blocks() -> Blocks:
        with _blaming(path):
            yield from _blocks(sound, max(1, round(length * sound.samplerate)))

    with _opened(path) as sound:
        yield sound.samplerate, blocks()


@contextmanager
def _opened(path: Path, longest: Seconds = _MOST_HOURS * 3600 + 1) -> Iterator[soundfile.SoundFile]:
    with ExitStack() as opened:
        with _blaming(path):
            file = opened.enter_context(path.open("rb", buffering=0))
            sound = _sound_in(file, path, longest)
            opened.enter_context(sound)
            _check_rate(sound.samplerate)
            if sound.channels > _MOST_CHANNELS:
                raise SemdecError(f"{sound.channels} channels are more than {_MOST_CHANNELS}")
        yield sound


def _sound_in(file: BinaryIO, path: Path, longest: Seconds) -> soundfile.SoundFile:
    head = b""
    if file.seekable():
        head = file.read(16)
        file.seek(0)
    if layout := headerless_layout(path, head):
        return soundfile.SoundFile(file.fileno(), closefd=False, **layout)
    if container := container_of(head):
        samples, layout = decoded(path, container, longest)
        return soundfile.SoundFile(samples, **layout)
    return soundfile.SoundFile(_with_usable_header(file), closefd=False)


def _blocks(sound: soundfile.SoundFile, size: int) -> Blocks:
    """Yields blocks of a bounded size, because a header may claim any length."""
    size = min(size, _MOST_BLOCK_VALUES // sound.channels)
    while len(block := sound.read(size, "float32", always_2d=True)):
        check_finite(block)
        yield block


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Report any failure in the block as an `InputError` that names the file."""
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
    channels, converter = channels_of(audio), MonoConverter(from_rate, to_rate)
    _check_length(len(channels) / from_rate)
    check_finite(channels)
    return converter.convert(channels, is_last=True)


def channels_of(audio: ArrayLike) -> Channels:
    """Converts floats or integers, shaped ``(samples,)`` or ``(samples, channels)``."""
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


def check_finite(channels: Channels) -> None:
    if not np.isfinite(channels).all():
        raise SemdecError("the audio holds NaN or infinite samples")


def _check_rate(rate: int) -> None:
    if not SAMPLE_RATES.start <= rate < SAMPLE_RATES.stop:
        raise SemdecError(f"a sample rate of {rate} Hz is out of range")


def _check_length(length: Seconds) -> None:
    if length > _MOST_HOURS * 3600:
        raise SemdecError(f"the audio is longer than {_MOST_HOURS} hours: use `semdec listen`")


def _with_usable_header(file: BinaryIO) -> _EndlessWav | BinaryIO | int:
    """Returns the file for libsndfile, mending the WAV length of 0 that a piped recorder leaves."""
    if not file.seekable():
        file = _in_memory(file)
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
    return _EndlessWav(file, position)


def _in_memory(pipe: BinaryIO) -> BinaryIO:
    copy = io.BytesIO()
    while copy.write(pipe.read(2**20)):
        if copy.tell() > _MOST_PIPED_BYTES:
            raise SemdecError(f"more than {_MOST_PIPED_BYTES >> 30} GB of audio in a pipe")
    copy.seek(0)
    return copy


class _EndlessWav:
    """Shows a WAV file with its header's lengths at their maximum, so that all of it is read."""

    def __init__(self, file: BinaryIO, data_chunk: int) -> None:
        self._file, self.seek, self.tell = file, file.seek, file.tell
        self._header = bytearray(file.read(data_chunk + 8))
        self._header[4:8] = self._header[-4:] = b"\xff" * 4
        file.seek(0)

    def read(self, size: int) -> bytes:
        header = bytes(self._header[self.tell() :][:size])
        return header + self._file.read(size)[len(header) :]
