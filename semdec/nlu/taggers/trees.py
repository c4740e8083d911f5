"""Semantic trees from labelled words."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from semdec.data_prep.corpora.parse_trees import ROOT
from semdec.nlu.taggers.analysis import Constituent
from semdec.symbols import LabelledWord, Role

_Branch = tuple[tuple[str, ...], Constituent | str]
"""A word or a value, after the labels that stand above it."""


def tree_of(
    labelled: Sequence[LabelledWord], intent: str | None, hierarchical: bool
) -> Constituent:
    """A root over words and slot types or, if `hierarchical`, root, intent, roles and types.

    Neighbouring values of one role, such as ``toloc.city`` and ``toloc.state``, share its node.
    """
    branches: list[_Branch] = []
    for chunk in chunks_of(labelled):
        if chunk[0].role is Role.VALUE:
            *roles, slot_type = chunk[0].name.split(".")
            value = Constituent(slot_type, tuple(symbol.word for symbol in chunk))
            branches.append((tuple(roles) if hierarchical else (), value))
        else:
            branches.append(((), chunk[0].word))
    children = _nested(branches)
    if hierarchical and intent is not None:
        children = (Constituent(intent, children),)
    return Constituent(ROOT, children)


def chunks_of(labelled: Sequence[LabelledWord]) -> list[list[LabelledWord]]:
    """Returns the words in chunks: each value's words together, and every other word alone."""
    chunks: list[list[LabelledWord]] = []
    for symbol in labelled:
        if symbol.continues and chunks and chunks[-1][0].label == symbol.label:
            chunks[-1].append(symbol)
        else:
            chunks.append([symbol])
    return chunks


def type_of(slot: str) -> str:
    return slot.rpartition(".")[2]


def _nested(branches: Sequence[_Branch]) -> tuple[Constituent | str, ...]:
    children: list[Constituent | str] = []
    for outermost, run in groupby(branches, key=lambda branch: branch[0][:1]):
        if outermost:
            inner = _nested([(labels[1:], leaf) for labels, leaf in run])
            children.append(Constituent(outermost[0], inner))
        else:
            children.extend(leaf for _, leaf in run)
    return tuple(children)
