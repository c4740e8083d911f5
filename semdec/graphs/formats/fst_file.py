"""OpenFst's binary files, read without trusting the sizes that they state."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.files.binary import BinaryReader
from semdec.files.text.text_files import starts_with

MAGIC = 2125659606
ARC = np.dtype([("ilabel", "<i4"), ("olabel", "<i4"), ("cost", "<f4"), ("target", "<i4")])
STATE = np.dtype(
    [("final", "<f4"), *((name, "<u4") for name in ("first", "arcs", "iepsilons", "oepsilons"))]
)
_HAS_INPUT_SYMBOLS, _HAS_OUTPUT_SYMBOLS, _IS_ALIGNED = 1, 2, 4
_ALIGNMENT = 16


class FstArrays(NamedTuple):
    start: int
    final_cost: NDArray[np.float32]
    source: NDArray[np.intp]
    arcs: NDArray[Any]


def is_fst(path: Path) -> bool:
    return starts_with(path, struct.pack("<i", MAGIC))


def read_fst(path: Path) -> FstArrays:
    """Reads an FST, with its start as state 0. OpenFst would allocate whatever a header claims."""
    reader = BinaryReader(path)
    reader.ints(1)
    kind, arc_type = _text(reader), _text(reader)
    found = f"{kind} and {arc_type}"
    reader.require(
        kind in ("vector", "const") and arc_type == "standard",
        f"expected a vector or const FST of standard arcs, found {found}",
    )
    version, flags = reader.ints(2)
    _, start, state_count, arc_count = reader.array("i8", 4).tolist()
    for _ in range(bool(flags & _HAS_INPUT_SYMBOLS) + bool(flags & _HAS_OUTPUT_SYMBOLS)):
        _skip_symbols(reader)
    reader.require(0 <= start < state_count, "the graph has no start state")
    if kind == "const":
        alignment = _ALIGNMENT if flags & _IS_ALIGNED or version == 1 else 1
        reader.array("u1", -reader.position % alignment)
        states = reader.array(STATE, state_count)
        reader.array("u1", -reader.position % alignment)
        final_cost, counts = states["final"], states["arcs"]
        arcs = reader.array(ARC, arc_count).copy()
    else:
        rows = [
            (reader.array("f4", 1), reader.array(ARC, int(reader.array("i8", 1)[0])))
            for _ in range(state_count)
        ]
        final_cost = np.hstack([row[0] for row in rows])
        counts = np.array([len(row[1]) for row in rows])
        arcs = np.frombuffer(b"".join(row[1].tobytes() for row in rows), ARC).copy()
    is_sound = (arcs["target"] >= 0) & (arcs["target"] < state_count) & (arcs["cost"] > -np.inf)
    reader.require(
        counts.sum() == len(arcs) and is_sound.all() and (final_cost > -np.inf).all(),
        "the graph is damaged",
    )
    arcs["target"] = (arcs["target"] - start) % state_count
    source = (np.repeat(np.arange(state_count), counts) - start) % state_count
    is_open = arcs["cost"] < np.inf
    return FstArrays(0, np.roll(final_cost, -start), source[is_open], arcs[is_open])


def _text(reader: BinaryReader) -> str:
    return reader.array("u1", reader.ints(1)[0]).tobytes().decode(errors="replace")


def _skip_symbols(reader: BinaryReader) -> None:
    reader.ints(1)
    _text(reader)
    for _ in range(reader.array("i8", 2)[1]):
        _text(reader)
        reader.array("i8", 1)
