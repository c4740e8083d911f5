"""Costs that a turn's options put on a network's symbols."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.decode.options import SWITCHED_OFF_COST
from semdec.symbols import GARBAGE, REJECT, Symbol, intent_of

# What each step of leniency adds to a phone of garbage, and to giving up on a command.
_GARBAGE_STEP, _REJECT_STEP = 0.5, 1.0
_MOST_LENIENCY = 100.0


def switched_off_costs(
    symbols: Sequence[Symbol], intents: Collection[str] | None
) -> NDArray[np.float64]:
    if intents is None:
        return np.zeros(len(symbols))
    is_off = [intent_of(symbol) not in (None, *intents) for symbol in symbols]
    return np.where(is_off, SWITCHED_OFF_COST, 0.0)


def rejection_costs(symbols: Sequence[Symbol], leniency: float) -> NDArray[np.float64]:
    # A grammar may ask for garbage, so that stays possible even if nothing is to be rejected.
    costs: dict[Symbol, float] = {
        GARBAGE: _GARBAGE_STEP * min(leniency, _MOST_LENIENCY),
        REJECT: _REJECT_STEP * leniency,
    }
    return np.array([costs.get(symbol, 0.0) for symbol in symbols])
