"""A decoding graph that another toolkit composed."""

from __future__ import annotations

from typing import NamedTuple

from semdec.graphs.search_graph import SearchGraph


class ImportedHclg(NamedTuple):
    graph: SearchGraph
    """On each path there is one word boundary for each symbol that is a word."""
    words: tuple[str, ...]
    """The name of each symbol, as the graph's symbol table has it."""
    pdfs: list[int]
    """The acoustic model's pdf for each ilabel, in rising order."""
