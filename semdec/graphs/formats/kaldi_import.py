"""Kaldi's ``HCLG.fst`` and ``G.fst``, each with the ``words.txt`` beside it."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.am_interface.kaldi.files import symbol_table
from semdec.errors import InputError, Place, UsageError
from semdec.files.text.text_files import numbered_lines, read_text
from semdec.graphs.formats.fst_file import is_fst, read_fst
from semdec.graphs.formats.imported import ImportedHclg
from semdec.graphs.network import Network, network_from_arrays
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph
from semdec.graphs.silent_cycles import without_silent_cycles
from semdec.symbols import GARBAGE_WORD, LabelledWord

_UNSPOKEN = ("<eps>", "<s>", "</s>")


def read_kaldi_graph(
    path: Path, acoustic_model: AcousticModel | None
) -> ImportedHclg | Network | None:
    """Reads G if each word arc's ilabel is its olabel, and otherwise HCLG. None if it is no FST."""
    if path.is_dir():
        path = next((f for f in (path / "HCLG.fst", path / "G.fst") if f.exists()), path)
    if not is_fst(path):
        return None
    _, final_cost, source, arcs = read_fst(path)
    file = path.with_name("words.txt")
    table = symbol_table(list(numbered_lines(read_text(file), file)))
    names, written = {n: name for name, n in table.items()}, np.unique(arcs["olabel"]).tolist()
    if unnamed := set(written) - names.keys() - {0}:
        cause = f"has no word numbered {min(unnamed)}, which {path.name} writes"
        raise InputError(Place(file), cause)
    labels = [n for n in written if n and names[n] not in _UNSPOKEN and names[n][0] != "#"]
    if not labels:
        raise InputError(Place(path), "the graph has no words")
    words = tuple(names[n] for n in labels)
    olabel = np.where(
        np.isin(arcs["olabel"], labels), np.searchsorted(labels, arcs["olabel"]), EPSILON
    )
    if (arcs["ilabel"] == arcs["olabel"])[olabel != EPSILON].all():
        symbols = tuple(map(LabelledWord, words))
        return without_silent_cycles(
            network_from_arrays(symbols, final_cost, source, arcs["target"], arcs["cost"], olabel)
        )
    if acoustic_model is None:
        raise UsageError("an HCLG is for speech, so it cannot make a text-only model")

    used = np.unique(arcs["ilabel"][arcs["ilabel"] > 0])
    # Kaldi's HCLG has no word boundaries, so the arcs with olabels stand in for them.
    kinds = np.array([*map(_boundary, words), Boundary.NONE])
    graph = SearchGraph.from_arcs(
        final_cost,
        source,
        target=arcs["target"],
        ilabel=np.where(arcs["ilabel"] > 0, np.searchsorted(used, arcs["ilabel"]), EPSILON),
        cost=arcs["cost"],
        olabel=olabel,
        boundary=kinds[olabel],
    )
    if fault := graph.fault(len(used), len(words)) if len(used) else "it reads no frames":
        raise InputError(Place(path), f"cannot be searched: {fault}")
    return ImportedHclg(graph, words, (used - 1).tolist())


def _boundary(word: str) -> Boundary:
    if word.startswith("{"):
        return Boundary.NONE
    return Boundary.GARBAGE if word == GARBAGE_WORD else Boundary.WORD
