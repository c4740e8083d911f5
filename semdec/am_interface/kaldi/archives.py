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
from semdec.am_interface.kaldi.stream import KaldiStream
from semdec.audio.reading import read_audio
from semdec.errors import InputError, Place, os_cause
from semdec.files.text.listed_paths import WORKING_FOLDER, located

_POINTER = re.compile(r"(?P<file>.+?)(?::(?P<offset>\d{1,18}))?(?:\[(?P<range>[\d:,]{0,40})\])?")
_WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\0|[^ ]\0")
_STARTS_MATRIX = re.compile(rb"\0B|\s*\[")


def ark_offsets(path: Path) -> dict[str, int]:
    """Returns the offset of each key's matrix, without reading the matrices."""
    data, place, offsets = _mapped(path), Place(path), {}
    if _WIDE_TEXT.match(data):
        raise InputError(
            place, "a text ark in UTF-16 or UTF-32 has no byte offsets; save it as UTF-8"
        )
    stream = KaldiStream(data, place)
    while stream.peek():
        key = stream.token().removeprefix("\ufeff")
        if key in offsets:
            raise stream.fault(f"the key {key!r} comes twice")
        if key:
            offsets[key] = stream.position
            stream.begin_object().skip_matrix()
    return offsets


def matrix_at(path: Path, offset: int) -> NDArray[np.float64]:
    return KaldiStream(_mapped(path), Place(path), offset).begin_object().matrix()


def read_pointer(pointer: str, place: Place, sample_rate: int) -> Signal:
    """Audio or features, from a file, a part of one, or a command, which is run."""
    if pointer.endswith("|"):
        return _command_output(pointer[:-1], place, sample_rate)
    path, offset, _ = _pointed_to(pointer, Path(place.file))
    if offset is None and not _STARTS_MATRIX.match(_mapped(path)):
        return read_audio(path, sample_rate)
    return FeatureMatrix(matrix_pointed_to(pointer, place).astype(np.float32))


def matrix_pointed_to(pointer: str, place: Place) -> NDArray[np.float64]:
    """Reads the matrix at ``file:offset[rows,columns]``."""
    path, offset, ranges = _pointed_to(pointer, Path(place.file))
    matrix = matrix_at(path, offset or 0)
    for axis, bounds in enumerate(ranges.split(",", maxsplit=1)):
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
    """Returns the file that an scp entry reads, or the null device if it is a command."""
    return Path(os.devnull) if pointer.endswith("|") else _pointed_to(pointer, scp)[0]


def _pointed_to(pointer: str, scp: Path) -> tuple[Path, int | None, str]:
    """Returns the file, offset and range. A relative path is tried here, then in the recipe."""
    parts = _POINTER.fullmatch(pointer)
    assert parts is not None
    path = located(parts["file"], WORKING_FOLDER, *scp.absolute().parents[:3])
    return path, int(parts["offset"]) if parts["offset"] else None, parts["range"] or ""


def _command_output(command: str, place: Place, sample_rate: int) -> Signal:
    with tempfile.TemporaryDirectory() as folder:
        with (output := Path(folder) / "output").open("wb") as file:
            status = subprocess.run(
                command, shell=True, stdin=subprocess.DEVNULL, stdout=file
            ).returncode
        if status:
            raise InputError(place, f"the command failed with status {status}")
        return read_pointer(str(output), place, sample_rate)


def _mapped(path: Path) -> bytes | mmap.mmap:
    try:
        with path.open("rb") as file:
            return (
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if path.stat().st_size else b""
            )
    except OSError as error:
        raise InputError(Place(path), os_cause(error)) from error
