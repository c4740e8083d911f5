"""Matrices in ark files, and what a line of an scp file points to."""

from __future__ import annotations

import mmap
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import FeatureMatrix, Signal
from semdec.am_interface.audio import read_audio
from semdec.am_interface.kaldi.stream import KaldiStream
from semdec.errors import InputError, Place, os_cause

_POINTER = re.compile(r"(?P<file>.+?)(?::(?P<offset>\d{1,18}))?(?:\[(?P<range>[\d:,]{0,40})\])?")
_STARTS_MATRIX = re.compile(rb"\0B|\s*\[")


def ark_offsets(path: Path) -> dict[str, int]:
    """Where each key's matrix starts. None is read until it is needed."""
    stream, offsets = KaldiStream(_mapped(path), Place(path)), {}
    while stream.peek():
        key = stream.token()
        offsets[key] = stream.position
        stream.begin_object().skip_matrix()
    return offsets


def matrix_at(path: Path, offset: int) -> NDArray[np.float64]:
    return KaldiStream(_mapped(path), Place(path), offset).begin_object().matrix()


def read_pointer(
    pointer: str, place: Place, run_commands: bool, sample_rate: int
) -> Signal | NDArray[np.float64]:
    """Audio, or the matrix at ``file:offset[rows,columns]``."""
    if pointer.endswith("|"):
        return _command_output(pointer[:-1], place, run_commands, sample_rate)
    parts = _POINTER.fullmatch(pointer)
    assert parts is not None
    path, offset = _located(parts["file"], Path(place.file)), int(parts["offset"] or 0)
    if not (parts["offset"] or _STARTS_MATRIX.match(_mapped(path))):
        return read_audio(path, sample_rate)
    matrix = matrix_at(path, offset)
    for axis, bounds in enumerate((parts["range"] or "").split(",")[:2]):
        if found := re.fullmatch(r"(\d+):(\d+)", bounds):
            first, last = int(found[1]), int(found[2])
            # Kaldi forgives a last row up to three past the end.
            if not first <= last < matrix.shape[axis] + 3 * (axis == 0):
                raise InputError(
                    place, f"the range {bounds} is outside the matrix's {matrix.shape[axis]}"
                )
            matrix = matrix[first : last + 1] if axis == 0 else matrix[:, first : last + 1]
        elif bounds not in ("", ":"):
            raise InputError(place, f"{bounds!r} is not a range such as 0:99")
    return matrix


def file_pointed_to(pointer: str, scp: Path) -> Path:
    """For a command, which may read anything, the null device."""
    parts = None if pointer.endswith("|") else _POINTER.fullmatch(pointer)
    return _located(parts["file"], scp) if parts else Path(os.devnull)


def as_signal(found: Signal | NDArray[np.float64]) -> Signal:
    if isinstance(found, np.ndarray) and found.ndim == 2:
        return FeatureMatrix(found.astype(np.float32))
    return found if isinstance(found, FeatureMatrix) else found.astype(np.float32, copy=False)


def _command_output(
    command: str, place: Place, run_commands: bool, sample_rate: int
) -> Signal | NDArray[np.float64]:
    if not run_commands:
        raise InputError(place, "this is a command, which runs only with --run-commands")
    with tempfile.TemporaryDirectory() as folder:
        with (output := Path(folder) / "output").open("wb") as file:
            status = subprocess.run(
                command, shell=True, stdin=subprocess.DEVNULL, stdout=file
            ).returncode
        if status:
            raise InputError(place, f"the command failed with status {status}")
        return read_pointer(str(output), place, False, sample_rate)


def _located(name: str, scp: Path) -> Path:
    """A relative path is from the working folder or, failing that, from the recipe's."""
    if os.path.exists(name):  # noqa: PTH110 (never raises)
        return Path(name)
    places = (folder / name for folder in scp.absolute().parents[:3])
    return next(filter(os.path.exists, places), Path(name))


def _mapped(path: Path) -> bytes | mmap.mmap:
    try:
        with path.open("rb") as file:
            return (
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if path.stat().st_size else b""
            )
    except OSError as error:
        raise InputError(Place(path), os_cause(error)) from error
