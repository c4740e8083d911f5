"""Recording through PortAudio."""

from __future__ import annotations

import logging
import math
import queue
import time
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any

from semdec.errors import SemdecError, needing_extra
from semdec.results import Seconds

log = logging.getLogger(__name__)

_BLOCK: Seconds = 0.05
_LONGEST_BACKLOG: Seconds = 60.0
_LONGEST_GAP: Seconds = 5.0
_BETWEEN_WARNINGS: Seconds = 60.0


@contextmanager
def open_microphone(
    device: str | None, sample_rate: int | None
) -> Iterator[tuple[int, Iterator[bytes]]]:
    """Yields the sample rate, and chunks of 16-bit mono PCM. Recording starts at the first read."""
    sounddevice = _sounddevice()
    which = int(device) if device and device.isdecimal() else device
    try:
        found = sounddevice.query_devices(which, "input")
    except (sounddevice.PortAudioError, ValueError, OverflowError) as error:
        raise SemdecError(_no_such_device(sounddevice, device)) from error
    rate = round(found["default_samplerate"]) if sample_rate is None else sample_rate
    backlog = _Backlog()

    def record() -> Generator[bytes, None, None]:
        try:
            with sounddevice.RawInputStream(
                device=which,
                samplerate=rate,
                blocksize=round(_BLOCK * rate),
                channels=1,
                dtype="int16",
                callback=backlog.put,
            ):
                log.info("listening to %s at %d Hz; Ctrl-C to finish", found["name"], rate)
                while True:
                    yield backlog.take()
        except sounddevice.PortAudioError as error:
            raise SemdecError(f"cannot record {found['name']} at {rate} Hz: {error}") from error

    chunks = record()
    with closing(chunks):
        yield rate, chunks


class _Backlog:
    """Holds audio from PortAudio's thread, which must never wait, while the search is busy."""

    def __init__(self) -> None:
        self._chunks: queue.Queue[bytes] = queue.Queue(round(_LONGEST_BACKLOG / _BLOCK))
        self._lost_at = self._next_warning = -math.inf

    def put(self, samples: Any, _frames: int, _time: object, status: Any) -> None:
        if status.input_overflow or self._chunks.full():
            self._lost_at = time.monotonic()
        if not self._chunks.full():
            self._chunks.put(bytes(samples))

    def take(self) -> bytes:
        if self._lost_at > self._next_warning:
            self._next_warning = self._lost_at + _BETWEEN_WARNINGS
            log.warning("some audio was lost, because this machine did not keep up")
        try:
            return self._chunks.get(timeout=_LONGEST_GAP)
        except queue.Empty:
            raise SemdecError("the microphone has stopped; is it still plugged in?") from None


def _sounddevice() -> Any:
    try:
        with needing_extra("mic", "the microphone"):
            import sounddevice
    except OSError as error:
        raise SemdecError(
            "the microphone needs the PortAudio library: "
            "`apt install libportaudio2`, `dnf install portaudio` or `brew install portaudio`"
        ) from error
    return sounddevice


def _no_such_device(sounddevice: Any, device: str | None) -> str:
    inputs = [
        f"{number} ({found['name']})"
        for number, found in enumerate(sounddevice.query_devices())
        if found["max_input_channels"]
    ]
    if not inputs:
        return "found no microphone: plug one in, or give a file, or - for standard input"
    problem = (
        "no microphone is the default"
        if device is None
        else f"{device!r} does not pick one microphone"
    )
    return f"{problem}; give --device one of {', '.join(inputs)}"
