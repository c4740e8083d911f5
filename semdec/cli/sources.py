"""Where ``listen`` gets its audio."""

from __future__ import annotations

import io
import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from semdec.audio.reading import Blocks, open_blocks
from semdec.cli.microphone import open_microphone
from semdec.errors import UsageError
from semdec.results import Seconds

log = logging.getLogger(__name__)

Chunk = bytes | NDArray[np.float32]

_FILE_BLOCK: Seconds = 0.1
_PIPE_RATE, _PIPE_BLOCK_BYTES = 16_000, 2**13
_FILE_SIGNATURES = (b"RIFF", b"fLaC", b"OggS", b"NIST")


class Source(NamedTuple):
    sample_rate: int
    chunks: Iterator[Chunk]
    is_live: bool
    """A live source may keep us waiting, and Ctrl-C is the usual way to end it."""


@contextmanager
def open_source(
    file: Path | None, sample_rate: int | None, device: str | None, realtime: bool
) -> Iterator[Source]:
    if device is not None and file is not None:
        raise UsageError("choose --device or a file, not both")
    if realtime and file in (None, Path("-")):
        raise UsageError("--realtime needs a file")
    if file is None:
        with open_microphone(device, sample_rate) as (rate, chunks):
            yield Source(rate, chunks, is_live=True)
    elif file == Path("-"):
        if sys.stdin is None or sys.stdin.isatty():
            raise UsageError("pipe raw 16-bit mono PCM into -, or leave it out for the microphone")
        yield Source(_PIPE_RATE if sample_rate is None else sample_rate, _piped(), is_live=True)
    elif sample_rate is not None:
        raise UsageError("a file gives its own sample rate; raw PCM goes on standard input, as -")
    else:
        with open_blocks(file, _FILE_BLOCK) as (rate, blocks):
            yield Source(rate, _paced(blocks, rate) if realtime else blocks, is_live=False)


def _piped() -> Iterator[bytes]:
    read = cast(io.BufferedReader, sys.stdin.buffer).read1  # does not wait for a full block
    chunk = read(_PIPE_BLOCK_BYTES)
    if chunk.startswith(_FILE_SIGNATURES):
        log.warning("standard input starts like an audio file, but is taken as raw 16-bit mono PCM")
    while chunk:
        yield chunk
        chunk = read(_PIPE_BLOCK_BYTES)


def _paced(blocks: Blocks, sample_rate: int) -> Blocks:
    due = time.monotonic()
    for block in blocks:
        due += len(block) / sample_rate
        time.sleep(max(0, due - time.monotonic()))
        yield block
