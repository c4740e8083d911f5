"""The binary files of a Sphinx model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.binary import BinaryReader

_BYTE_ORDER_WORD = 0x11223344
_CD_TREE_NODE_BYTES = 8
_PHONE_RECORD = np.dtype([("sequence", "i4"), ("matrix", "i4"), ("attributes", "u1", 4)])
_LOG_WEIGHT_STEP = -1024 * math.log(1.0001)


@dataclass(frozen=True, eq=False)
class ModelDefinition:
    """An ``mdef``. Its models are the base phones, then the triphones."""

    phones: tuple[str, ...]
    silence: str
    fillers: tuple[str, ...]
    triphones: NDArray[np.int32]
    """The model for each [position, base, left, right], or -1."""
    senones: NDArray[np.int32]
    """Each model's senone for each state."""
    matrices: NDArray[np.int32]
    codebooks: NDArray[np.int32]
    """The base phone of each senone."""


def read_model_definition(path: Path) -> ModelDefinition:
    reader = BinaryReader(path)
    reader.require(reader.array("S4", 1)[0] == b"BMDF", "not a little-endian binary mdef")
    _, description_bytes = reader.ints(2)
    reader.array(np.uint8, description_bytes)
    bases, models, states, _, senone_count, _, _, _, tree_nodes, silence = reader.ints(10)
    reader.require(states > 0 and 0 <= silence < bases < 256, "unsupported phone set")
    phones = tuple(reader.until(b"\0").decode(errors="replace") for _ in range(bases))
    reader.array(np.uint8, -reader.position % 4 + tree_nodes * _CD_TREE_NODE_BYTES)
    records = reader.array(_PHONE_RECORD, models)
    sequences = reader.array(np.uint16, reader.ints(1)[0] // states * states).reshape(-1, states)

    attributes = records["attributes"][bases:]
    reader.require(
        models >= bases
        and ((records["sequence"] >= 0) & (records["sequence"] < len(sequences))).all()
        and (attributes < (4, bases, bases, bases)).all()
        and sequences.max(initial=0) < senone_count <= 2**16,
        "a phone or senone number is out of range",
    )
    triphones = np.full((4, bases, bases, bases), -1, np.int32)
    triphones[tuple(attributes.T)] = np.arange(bases, models)
    senones = sequences[records["sequence"]].astype(np.int32)
    codebooks = np.zeros(senone_count, np.int32)
    codebooks[senones] = np.concatenate([np.arange(bases), attributes[:, 1]])[:, None]
    is_filler = records["attributes"][:bases, 0]
    fillers = tuple(phone for phone, flag in zip(phones, is_filler, strict=True) if flag)
    return ModelDefinition(
        phones, phones[silence], fillers, triphones, senones, records["matrix"], codebooks
    )


def read_gaussian_parameters(path: Path) -> NDArray[np.float32]:
    """``means`` or ``variances``, as [codebook, stream, density, dimension]."""
    reader = _after_header(path)
    shape = reader.ints(3)
    lengths = set(reader.ints(shape[1]))
    reader.require(len(lengths) == 1, "streams of different lengths are not supported")
    return _floats(reader, [*shape, *lengths])


def read_transition_matrices(path: Path) -> NDArray[np.float32]:
    """Probabilities, as [matrix, from, to]. The last column leaves the HMM."""
    reader = _after_header(path)
    counts = _floats(reader, reader.ints(3))
    totals = counts.sum(axis=2, keepdims=True)
    reader.require((totals > 0).all(), "a state has no transitions")
    return np.asarray(counts / totals)


def read_mixture_weights(path: Path, stream_count: int) -> NDArray[np.float32]:
    """A ``sendump``, as [stream, density, senone]."""
    reader = BinaryReader(path)
    while length := reader.ints(1)[0]:
        reader.array(np.uint8, length)
    densities, senones = reader.ints(2)
    reader.require(densities > 0 and senones > 0, "not a sendump file")
    steps = reader.array(np.uint8, stream_count * densities * senones)
    weights = np.exp(_LOG_WEIGHT_STEP * np.arange(256)).astype(np.float32)
    return np.take(weights, steps).reshape(stream_count, densities, senones)


def _after_header(path: Path) -> BinaryReader:
    reader = BinaryReader(path)
    reader.until(b"endhdr\n")
    if reader.ints(1) != [_BYTE_ORDER_WORD]:
        reader.byte_order = ">"
    return reader


def _floats(reader: BinaryReader, shape: list[int]) -> NDArray[np.float32]:
    (total,) = reader.ints(1)
    reader.require(min(shape) > 0 and total == math.prod(shape), f"{total} values are not {shape}")
    return reader.array(np.float32, total).reshape(shape).astype(np.float32)
