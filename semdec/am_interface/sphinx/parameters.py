"""The binary files that hold a Sphinx model's numbers."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.sphinx.tied_mixtures import MOST_STREAMS
from semdec.errors import InputError, Place
from semdec.files.binary import BinaryReader
from semdec.files.stored.stored_values import LARGEST_NUMBER

Floats = NDArray[np.float32]

_BYTE_ORDER_WORD = 0x11223344
_LOG_WEIGHT_STEP = -1024 * math.log(1.0001)
_LONGEST_HEADER_LINE = 999
_WEIGHT_CLUSTERS = 16


def read_gaussian_parameters(path: Path) -> list[Floats]:
    """Reads ``means`` or ``variances``: for each stream, [codebook, density, dimension]."""
    reader = _after_header(path)
    codebooks, streams, densities = reader.ints(3)
    reader.require(streams <= MOST_STREAMS, f"{streams} streams are more than {MOST_STREAMS}")
    lengths = reader.ints(streams)
    reader.require(lengths and min(lengths) > 0, "a stream has no dimensions")
    values = _floats(reader, [codebooks, densities, sum(lengths)]).reshape(codebooks, -1)
    parts = np.split(values, densities * np.cumsum(lengths[:-1], dtype=int), axis=1)
    return [part.reshape(codebooks, densities, -1) for part in parts]


def read_array(path: Path) -> Floats:
    """Reads any file of three dimensions, such as ``feature_transform``."""
    reader = _after_header(path)
    return _floats(reader, reader.ints(3))


def read_probabilities(path: Path) -> Floats:
    """Reads ``transition_matrices`` or ``mixture_weights``, and normalises their counts."""
    if (counts := read_array(path)).min() < 0:
        raise InputError(Place(path), "a probability is negative")
    return np.asarray(counts / np.maximum(counts.sum(axis=2, keepdims=True), 1e-30))


def read_sendump(path: Path, streams: int) -> Floats:
    """Mixture weights of one byte or half a byte, as [senone, stream, density]."""
    reader = BinaryReader(path)
    if not 0 < int.from_bytes(reader.data[:4], "little") <= _LONGEST_HEADER_LINE:
        reader.byte_order = ">"
    header = {}
    while length := reader.ints(1)[0]:
        name, _, value = reader.array(np.uint8, length).tobytes().strip(b"\0").partition(b" ")
        if value.isdigit():
            header[name] = int(value[:9])
    if header.get(b"cluster_count"):
        densities, senones = header.get(b"mixture_count", 0), header.get(b"model_count", 0)
        levels = reader.array(np.uint8, _WEIGHT_CLUSTERS)
        packed = reader.array(np.uint8, streams * densities * ((senones + 1) // 2))
        steps = levels[np.column_stack([packed & 15, packed >> 4])]
    else:
        densities, senones = reader.ints(2)
        steps = reader.array(np.uint8, streams * densities * senones)
    reader.require(densities > 0 and senones > 0, "not a sendump file")
    weights = np.exp(_LOG_WEIGHT_STEP * np.arange(256)).astype(np.float32)
    table = np.asarray(np.take(weights, steps)).reshape(streams, densities, -1)
    return table[..., :senones].transpose(2, 0, 1)


def _after_header(path: Path) -> BinaryReader:
    reader = BinaryReader(path)
    reader.until(b"endhdr\n")
    if reader.ints(1) != [_BYTE_ORDER_WORD]:
        reader.byte_order = ">"
    return reader


def _floats(reader: BinaryReader, shape: list[int]) -> Floats:
    (total,) = reader.ints(1)
    reader.require(min(shape) > 0 and total == math.prod(shape), f"{total} values are not {shape}")
    values = reader.array(np.float32, total).reshape(shape).astype(np.float32)
    reader.require((np.abs(values) < LARGEST_NUMBER).all(), "a value is huge, or not a number")
    return values
