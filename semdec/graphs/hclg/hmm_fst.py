"""H, without self-loops: from HMM states to phone models."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import pynini

from semdec.am_interface.acoustic_model import ENTRY, EXIT
from semdec.graphs.fst_arrays import ArcRow, fst_from_rows
from semdec.graphs.hclg.context_fst import ContextFst
from semdec.graphs.search_graph import Boundary

_BETWEEN_PHONES = 0


class StateVisit(NamedTuple):
    """An input label of H: the first frame in an HMM state, and any further ones."""

    pdf: int
    loop_pdf: int
    loop_cost: float
    boundary: Boundary
    # These two keep different phone sequences apart, which determinising needs.
    phone: str
    is_last: bool


@dataclass(frozen=True)
class HmmFst:
    fst: pynini.Fst
    visits: dict[StateVisit, int]
    """The input labels."""


def hmm_fst(context: ContextFst, disambiguators: list[int], transition_scale: float) -> HmmFst:
    visits: dict[StateVisit, int] = {}
    rows: list[ArcRow] = [(_BETWEEN_PHONES, _BETWEEN_PHONES, d, d, 0.0) for d in disambiguators]
    first_state = 1
    for (phone, boundary, hmm), model_label in context.models.items():
        costs = {
            (source, target): transition_scale * cost for source, target, cost in hmm.transitions
        }
        for (source, target), cost in costs.items():
            if target in (source, EXIT):
                continue
            is_entry = source == ENTRY
            # The last visit pays for the exit too, which saves an epsilon arc.
            onward = [(first_state + target, 0.0)]
            if (target, EXIT) in costs:
                onward.append((_BETWEEN_PHONES, costs[target, EXIT]))
            for state, exit_cost in onward:
                visit = StateVisit(
                    hmm.pdfs[target],
                    (hmm.loop_pdfs or hmm.pdfs)[target],
                    costs.get((target, target), math.inf),
                    boundary if is_entry else Boundary.NONE,
                    phone,
                    is_last=state == _BETWEEN_PHONES,
                )
                label = visits.setdefault(visit, len(visits) + 1)
                origin = _BETWEEN_PHONES if is_entry else first_state + source
                rows.append((origin, state, label, model_label * is_entry, cost + exit_cost))
        first_state += len(hmm.pdfs)
    return HmmFst(fst_from_rows([0.0] + [math.inf] * (first_state - 1), rows).connect(), visits)
