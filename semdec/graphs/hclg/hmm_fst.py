"""H, without self-loops: from HMM states to phone models."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pynini

from semdec.am_interface.acoustic_model import ENTRY, EXIT
from semdec.graphs.fst_arrays import ArcRow, fst_from_rows
from semdec.graphs.hclg.context_fst import ContextFst
from semdec.graphs.hclg.units import StateVisit, hmm_arcs

_BETWEEN_PHONES = 0


@dataclass(frozen=True)
class HmmFst:
    fst: pynini.Fst
    visits: dict[StateVisit, int]
    """The input labels."""


def hmm_fst(context: ContextFst, disambiguators: list[int], transition_scale: float) -> HmmFst:
    visits: dict[StateVisit, int] = {}
    rows: list[ArcRow] = [(_BETWEEN_PHONES, _BETWEEN_PHONES, d, d, 0.0) for d in disambiguators]
    first_state = 1
    for model, model_label in context.models.items():
        for source, target, visit, cost in hmm_arcs(model, transition_scale):
            origin = _BETWEEN_PHONES if source == ENTRY else first_state + source
            state = _BETWEEN_PHONES if target == EXIT else first_state + target
            label = visits.setdefault(visit, len(visits) + 1)
            rows.append((origin, state, label, model_label * (source == ENTRY), cost))
        first_state += len(model.hmm.pdfs)
    return HmmFst(fst_from_rows([0.0] + [math.inf] * (first_state - 1), rows).connect(), visits)
