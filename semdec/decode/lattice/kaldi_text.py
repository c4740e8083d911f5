"""Lattices as entries of a Kaldi text archive of compact lattices."""

from __future__ import annotations

import re
from collections.abc import Sequence

from semdec.decode.lattice.word_lattice import Lattice
from semdec.graphs.symbol_names import symbol_name
from semdec.symbols import Symbol

# Kaldi tells time by counting transition ids. A search keeps none, so each frame gets this one.
_TRANSITION_ID = "1"


def kaldi_text(lattice: Lattice, id: str) -> str:
    """Returns the lattice as an entry of a Kaldi text archive, with unscaled acoustic costs."""
    frames = lattice.frames
    lines = [re.sub(r"\s", "_", id or "utterance") + " "]
    for source, target, olabel, kind, graph_cost, score in lattice.links:
        graph_cost += lattice.word_penalty if kind else 0.0
        # The first links also cover the audio before the lattice, which keeps times true.
        first = frames[source] if source else -round(lattice.start / lattice.frame_shift)
        alignment = "_".join([_TRANSITION_ID] * (frames[target] - first))
        weight = f"{graph_cost:z.5f},{-score:z.4f},{alignment}"
        lines.append(f"{source}\t{target}\t{olabel + 1}\t{weight}")
    if lattice.links:
        lines.append(str(lattice.end))
    return "\n".join([*lines, "", ""])


def kaldi_words_text(symbols: Sequence[Symbol]) -> str:
    """Returns the ``words.txt`` of every lattice with these symbols."""
    names = ["<eps>", *(symbol_name([symbol]) for symbol in symbols)]
    return "".join(f"{name} {number}\n" for number, name in enumerate(names))
