"""C: from HMMs to phones in their words, with context across word boundaries."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import pynini

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.graphs.fst_arrays import ArcRow, fst_from_rows
from semdec.graphs.hclg.lexicon_fst import FIRST_CONTEXT_BREAK, LexiconFst
from semdec.graphs.hclg.units import PhoneModel

_START, _INSIDE_WORD = 0, 1


@dataclass(frozen=True)
class ContextFst:
    fst: pynini.Fst
    models: dict[PhoneModel, int]
    """The input labels."""


def context_fst(lexicon: LexiconFst, model: AcousticModel) -> ContextFst:
    """Returns C. A state between words holds the last phone said and the first to come.

    The usual C waits for the right-hand phone instead. That would put a word's last HMM behind
    the back-off arcs and homophone marks, and so copy it for each of them.
    """
    edge = model.edge_context
    lasts = sorted(
        {model.silence, *(p.as_context(model) for p in lexicon.phones if p.right is None)}
    )
    word_starts = (p.as_context(model) for p in lexicon.phones if p.left is None)
    firsts = sorted({edge, model.silence, *word_starts})
    between = {pair: state for state, pair in enumerate(product(lasts, firsts), start=2)}
    models: dict[PhoneModel, int] = {}
    rows: list[ArcRow] = []
    for phone, label in lexicon.phones.items():
        context = phone.as_context(model)
        if phone.left is None:
            sources = [(last, between[last, context]) for last in lasts] + [(edge, _START)]
        else:
            sources = [(phone.left, _INSIDE_WORD)]
        if phone.right is None:
            targets = [(first, between[context, first]) for first in firsts]
        else:
            targets = [(phone.right, _INSIDE_WORD)]
        for (left, source), (right, target) in product(sources, targets):
            found = phone.between(left, right, model)
            rows.append((source, target, models.setdefault(found, len(models) + 1), label, 0.0))
    before_silence = [_START, *(between[last, model.silence] for last in lasts)]
    for label in lexicon.disambiguators:
        if label >= FIRST_CONTEXT_BREAK:
            rows += [(state, _START, label, label, 0.0) for state in before_silence]
        else:
            rows += [(state, state, label, label, 0.0) for state in (_START, *between.values())]
    ends = [0.0 if first == edge else math.inf for _, first in between]
    return ContextFst(fst_from_rows([0.0, math.inf, *ends], rows), models)
