"""C: from HMMs to phones in their words, with context across word boundaries."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import pynini

from semdec.am_interface.acoustic_model import AcousticModel, Hmm
from semdec.graphs.fst_arrays import ArcRow, fst_from_rows
from semdec.graphs.lexicon_fst import LexiconFst, WordPhone
from semdec.graphs.search_graph import Boundary

_START, _INSIDE_WORD = 0, 1


class PhoneModel(NamedTuple):
    """Triphones with the same HMM are one model, unless they differ in what they tell."""

    phone: str
    boundary: Boundary
    hmm: Hmm


@dataclass(frozen=True)
class ContextFst:
    fst: pynini.Fst
    models: dict[PhoneModel, int]
    """The input labels."""


def context_fst(lexicon: LexiconFst, model: AcousticModel) -> ContextFst:
    """A state between words holds the last phone said and the first phone to come.

    The usual C waits for the right-hand phone instead. That would put a word's last HMM behind
    the back-off arcs and homophone marks, and so copy it for each of them.
    """

    def as_context(phone: WordPhone) -> str:
        return model.silence if phone.is_filler or model.context_width == 1 else phone.phone

    lasts = sorted({model.silence, *(as_context(p) for p in lexicon.phones if p.right is None)})
    firsts = sorted({model.silence, *(as_context(p) for p in lexicon.phones if p.left is None)})
    between = {pair: state for state, pair in enumerate(product(lasts, firsts), start=2)}
    models: dict[PhoneModel, int] = {}
    rows: list[ArcRow] = []
    for phone, label in lexicon.phones.items():
        own = as_context(phone)
        if phone.left is None:
            boundary = Boundary.FILLER if phone.is_filler else Boundary.WORD
            sources = [(last, between[last, own]) for last in lasts] + [(model.silence, _START)]
        else:
            boundary, sources = Boundary.NONE, [(phone.left, _INSIDE_WORD)]
        if phone.right is None:
            targets = [(first, between[own, first]) for first in firsts]
        else:
            targets = [(phone.right, _INSIDE_WORD)]
        for (left, source), (right, target) in product(sources, targets):
            found = PhoneModel(
                phone.phone, boundary, model.hmm(left, phone.phone, right, phone.position)
            )
            rows.append((source, target, models.setdefault(found, len(models) + 1), label, 0.0))
    for state, label in product([_START, *between.values()], lexicon.disambiguators):
        rows.append((state, state, label, label, 0.0))
    ends = [0.0 if first == model.silence else math.inf for _, first in between]
    return ContextFst(fst_from_rows([0.0, math.inf, *ends], rows), models)
