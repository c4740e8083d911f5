"""The part of a model that hears."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.sound import BackgroundColumns
from semdec.am_interface.acoustic_model import Scorer
from semdec.decode.options import SearchOptions
from semdec.decode.search.symbol_costs import rejection_costs, switched_off_costs
from semdec.decode.search.viterbi import Arcs
from semdec.graphs.search_graph import SearchGraph
from semdec.symbols import Symbol


class SpeechParts(NamedTuple):
    hclg: SearchGraph
    symbols: tuple[Symbol, ...]
    """The network's, and then those of the paths that compete with it."""
    scorer: Scorer
    pdfs: NDArray[np.int32]
    """The acoustic model's own number for each column."""
    background: BackgroundColumns | None
    """None if words are not to be verified."""
    leniency: float = 0.0
    """Added to that of the options."""
    min_active: int = 0

    def arcs(self, options: SearchOptions) -> Arcs:
        costs = switched_off_costs(self.symbols, options.intents) + rejection_costs(
            self.symbols, options.leniency + self.leniency
        )
        scale = options.acoustic_scale or self.scorer.acoustic_scale
        least = self.min_active if options.min_active is None else options.min_active
        return Arcs(self.hclg, replace(options, acoustic_scale=scale, min_active=least), costs)
