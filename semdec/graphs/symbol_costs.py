"""The costs that a search's options add to the arcs that write each symbol."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.symbols import GARBAGE, REFUSALS, REJECT, Symbol, intent_of

_SWITCHED_OFF_COST = 8.0
"""An intent that is off stays in the search, so that saying it is not taken for one that is on."""
_GARBAGE_COST_PER_LENIENCY = 0.5
_MOST_GARBAGE_LENIENCY = 100.0
"""A grammar may ask for garbage, so its cost stays finite even with rejection off."""


def switched_off_costs(
    symbols: Sequence[Symbol], intents: Collection[str] | None
) -> NDArray[np.float64]:
    """Returns each symbol's cost for naming an intent that is not in `intents`. None means all."""
    if intents is None:
        return np.zeros(len(symbols))
    names_one_off = [intent_of(symbol) not in (None, *intents) for symbol in symbols]
    return np.where(names_one_off, _SWITCHED_OFF_COST, 0.0)


def leniency_costs(
    symbols: Sequence[Symbol], leniency: float, model_leniency: float
) -> NDArray[np.float64]:
    """Returns each symbol's cost for rejecting. It rises with the sensitivity's log odds.

    `model_leniency` does not apply to the rivals, which fit any model as well as G's words do.
    """
    both = leniency + model_leniency
    costs: dict[Symbol, float] = {
        GARBAGE: _GARBAGE_COST_PER_LENIENCY * min(both, _MOST_GARBAGE_LENIENCY),
        REJECT: both,
        **dict.fromkeys(REFUSALS, leniency),
    }
    return np.array([costs.get(symbol, 0.0) for symbol in symbols])
