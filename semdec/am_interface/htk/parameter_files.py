"""HTK's binary files of features or samples."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from semdec.am_interface.acoustic_model import FeatureMatrix, Frames, Signal
from semdec.am_interface.htk.front_end import TICKS_PER_SECOND
from semdec.am_interface.htk.kinds import ParameterKind
from semdec.audio.reading import samples_from_array
from semdec.errors import InputError, Place
from semdec.files.binary import BinaryReader

_HEADER_BYTES = 12
_SUFFIXES = {".htk", ".mfc", ".plp"}
# A compressed file counts its scales and offsets as this many rows.
_ROWS_OF_SCALING = 4
_CHECKSUM_MODULUS = 36897


class _Header(NamedTuple):
    byte_order: str
    rows: int
    period: int
    row_bytes: int
    kind: ParameterKind

    @property
    def file_bytes(self) -> int:
        return _HEADER_BYTES + self.rows * self.row_bytes + 2 * self.kind.has("K")


def is_parameter_file(path: Path) -> bool:
    """Whether the suffix is HTK's or the header fits the file's size: there is no magic number."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            header = _header(file.read(_HEADER_BYTES), size := path.stat().st_size)
    except (OSError, ValueError):
        return False
    return path.suffix.lower() in _SUFFIXES or (header is not None and header.file_bytes == size)


def read_parameter_file(path: Path, sample_rate: int, rows: range | None = None) -> Signal:
    """Returns the file's features, or its samples at `sample_rate` if it holds a waveform."""
    reader = BinaryReader(path)
    header = _header(reader.data[:_HEADER_BYTES], len(reader.data))
    if header is None:
        raise InputError(reader.place, "not an HTK parameter file")
    reader.require(
        header.file_bytes == len(reader.data),
        f"expected {header.file_bytes} bytes, as the header says, but found {len(reader.data)}",
    )
    reader.position, reader.byte_order = _HEADER_BYTES, header.byte_order
    if header.kind.has("K") and header.byte_order == ">":
        found, stated = _checksum(reader.data[_HEADER_BYTES:-2]), int.from_bytes(reader.data[-2:])
        reader.require(found == stated, f"damaged: expected the checksum {stated}, found {found}")
    if header.kind.base == "WAVEFORM":
        samples = reader.array(np.int16, header.rows)
        samples = samples[_checked_rows(rows, len(samples), reader.place)]
        return samples_from_array(samples, round(TICKS_PER_SECOND / header.period), sample_rate)
    values = _features(reader, header)
    values = values[_checked_rows(rows, len(values), reader.place)]
    return FeatureMatrix(values, str(header.kind), header.period / TICKS_PER_SECOND)


def _checked_rows(rows: range | None, count: int, place: Place) -> slice:
    if rows is None:
        return slice(None)
    if not rows.start < rows.stop <= count:
        raise InputError(place, f"[{rows.start},{rows.stop - 1}] is not within [0,{count - 1}]")
    return slice(rows.start, rows.stop)


def _checksum(data: bytes) -> int:
    """The remainder of the data, read as one long number."""
    return int.from_bytes(data) % _CHECKSUM_MODULUS


def _header(data: bytes, file_bytes: int) -> _Header | None:
    """Parses the header as big-endian, unless only the other byte order fits the file's size."""
    headers = []
    for order in "><" if len(data) == _HEADER_BYTES else "":
        rows, period, row_bytes, code = struct.unpack(f"{order}iihH", data)
        kind = ParameterKind.coded(code)
        if kind and rows >= 0 and 0 < period <= TICKS_PER_SECOND and row_bytes > 0:
            headers.append(_Header(order, rows, period, row_bytes, kind))
    headers = [header for header in headers if header.row_bytes % 2 == 0]
    return min(headers, key=lambda header: header.file_bytes != file_bytes, default=None)


def _features(reader: BinaryReader, header: _Header) -> Frames:
    kind = header.kind
    reader.require(
        kind.base not in ("DISCRETE", "IREFC") and not kind.has("V"),
        f"expected continuous features, but found {kind}",
    )
    if not kind.has("C"):
        width, spare = divmod(header.row_bytes, 4)
        reader.require(not spare, f"rows of {header.row_bytes} bytes cannot hold floats")
        return reader.array(np.float32, header.rows * width).reshape(-1, width).astype(np.float32)
    width = header.row_bytes // 2
    scales, offsets = reader.array(np.float32, 2 * width).reshape(2, width)
    codes = reader.array(np.int16, (header.rows - _ROWS_OF_SCALING) * width).reshape(-1, width)
    with np.errstate(all="ignore"):  # the scorer reports values that are not finite
        return np.asarray((codes + offsets) / scales, np.float32)
