"""Kaldi's ``HCLG.fst`` and ``G.fst``, each with the ``words.txt`` beside it."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.am_interface.kaldi.files import symbol_table
from semdec.data_prep.binary import BinaryReader
from semdec.data_prep.text_files import numbered_lines, read_text, starts_with
from semdec.errors import InputError, Place, UsageError
from semdec.graphs.fst_arrays import ARC, MAGIC, STATE
from semdec.graphs.imported import ImportedHclg
from semdec.graphs.network import Network, network_from_arrays
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph
from semdec.graphs.silent_cycles import without_silent_cycles
from semdec.lm.tokens import GARBAGE_WORD, Token

_HAS_INPUT_SYMBOLS, _HAS_OUTPUT_SYMBOLS, _IS_ALIGNED = 1, 2, 4
_ALIGNMENT = 16
_UNSPOKEN = ("<eps>", "<s>", "</s>")


def read_kaldi_graph(
    path: Path, acoustic_model: AcousticModel | None
) -> ImportedHclg | Network | None:
    """A file whose word arcs all read what they write is a G."""
    if path.is_dir():
        path = next((f for f in (path / "HCLG.fst", path / "G.fst") if f.exists()), path)
    if not starts_with(path, struct.pack("<i", MAGIC)):
        return None
    final_cost, source, arcs = _read_fst(path)
    file = path.with_name("words.txt")
    names = {
        n: name for name, n in symbol_table(list(numbered_lines(read_text(file), file))).items()
    }
    if unnamed := set(np.unique(arcs["olabel"]).tolist()) - names.keys() - {0}:
        raise InputError(
            Place(file), f"has no word numbered {min(unnamed)}, which {path.name} writes"
        )
    labels = [
        n
        for n in np.unique(arcs["olabel"]).tolist()
        if n and names[n] not in _UNSPOKEN and names[n][0] != "#"
    ]
    if not labels:
        raise InputError(Place(path), "the graph has no words")
    words = tuple(names[n] for n in labels)
    token = np.where(
        np.isin(arcs["olabel"], labels), np.searchsorted(labels, arcs["olabel"]), EPSILON
    )
    if (arcs["ilabel"] == arcs["olabel"])[token != EPSILON].all():
        tokens = tuple(map(Token, words))
        return without_silent_cycles(
            network_from_arrays(tokens, final_cost, source, arcs["target"], arcs["cost"], token)
        )
    if acoustic_model is None:
        raise UsageError("an HCLG is for speech, so it cannot make a text-only model")

    used = np.unique(arcs["ilabel"][arcs["ilabel"] > 0])
    # The graph does not mark where words start. Where it writes them is the nearest thing.
    kinds = np.array([*map(_boundary, words), Boundary.NONE])
    graph = SearchGraph.from_arcs(
        final_cost,
        source,
        target=arcs["target"],
        column=np.where(arcs["ilabel"] > 0, np.searchsorted(used, arcs["ilabel"]), EPSILON),
        cost=arcs["cost"],
        token=token,
        boundary=kinds[token],
    )
    if fault := graph.fault(len(used), len(words)) or (
        "it reads no frames" if not len(used) else None
    ):
        raise InputError(Place(path), f"cannot be searched: {fault}")
    return ImportedHclg(graph, words, (used - 1).tolist())


def _boundary(word: str) -> Boundary:
    if word.startswith("{"):
        return Boundary.NONE
    return Boundary.GARBAGE if word == GARBAGE_WORD else Boundary.WORD


def _read_fst(path: Path) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """With the start as state 0. OpenFst's own reader would allocate what a header claims."""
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
        final_cost, counts, arcs = (
            states["final"],
            states["arcs"],
            reader.array(ARC, arc_count).copy(),
        )
    else:
        rows = [
            (reader.array("f4", 1), reader.array(ARC, int(reader.array("i8", 1)[0])))
            for _ in range(state_count)
        ]
        final_cost, counts = (
            np.hstack([row[0] for row in rows]),
            np.array([len(row[1]) for row in rows]),
        )
        arcs = np.frombuffer(b"".join(row[1].tobytes() for row in rows), ARC).copy()
    is_sound = (arcs["target"] >= 0) & (arcs["target"] < state_count) & (arcs["cost"] > -np.inf)
    reader.require(
        counts.sum() == len(arcs) and is_sound.all() and (final_cost > -np.inf).all(),
        "the graph is damaged",
    )
    arcs["target"] = (arcs["target"] - start) % state_count
    source, is_open = (
        (np.repeat(np.arange(state_count), counts) - start) % state_count,
        arcs["cost"] < np.inf,
    )
    return np.roll(final_cost, -start), source[is_open], arcs[is_open]


def _text(reader: BinaryReader) -> str:
    return reader.array("u1", reader.ints(1)[0]).tobytes().decode(errors="replace")


def _skip_symbols(reader: BinaryReader) -> None:
    reader.ints(1)
    _text(reader)
    for _ in range(reader.array("i8", 2)[1]):
        _text(reader)
        reader.array("i8", 1)
