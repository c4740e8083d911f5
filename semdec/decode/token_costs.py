"""Costs that a turn's options put on a network's tokens."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpus import Role
from semdec.data_prep.grammar.expression import Action
from semdec.decode.options import SWITCHED_OFF_COST
from semdec.lm.tokens import Symbol, Token


def intent_of(symbol: Symbol) -> str | None:
    if isinstance(symbol, Token):
        return symbol.name if symbol.role is Role.CONCEPT else None
    if symbol.action is Action.ASSIGN and symbol.name == "intent":
        return symbol.argument.strip('"')
    return symbol.name if symbol.action is Action.INTENT else None


def switched_off_costs(
    tokens: Sequence[Symbol], intents: Collection[str] | None
) -> NDArray[np.float64]:
    if intents is None:
        return np.zeros(len(tokens))
    is_off = [intent_of(token) not in (None, *intents) for token in tokens]
    return np.where(is_off, SWITCHED_OFF_COST, 0.0)
