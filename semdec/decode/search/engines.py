"""Running a search on the engine that the options name."""

from __future__ import annotations

from collections.abc import Iterable

from semdec.decode.search.compiled_engine import CompiledSearch
from semdec.decode.search.numpy_engine import NumpySearch
from semdec.decode.search.viterbi import Arcs, BestPath, Scores, Search


def start_search(arcs: Arcs) -> Search:
    return NumpySearch(arcs) if arcs.options.engine == "numpy" else CompiledSearch(arcs)


def find_best_path(arcs: Arcs, blocks: Iterable[Scores]) -> BestPath:
    search = start_search(arcs)
    for block in blocks:
        search.advance(block)
    return search.best_path()
