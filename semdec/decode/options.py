"""The settings of a search."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

from semdec.errors import UsageError

Engine = Literal["compiled", "numpy"]


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    engine: Engine = "compiled"
    beam: float = 16.0
    """Hypotheses that cost this much more than the best are dropped."""
    max_active: int = 5000
    """So are all but this many of the best."""
    acoustic_scale: float = 0.1
    word_penalty: float = 0.0
    """Added to a path's cost for each word."""

    def __post_init__(self) -> None:
        if self.engine not in get_args(Engine):
            raise UsageError(f"engine must be one of {get_args(Engine)}, not {self.engine!r}")
        if not self.beam > 0:
            raise UsageError(f"beam must be above 0, not {self.beam}")
        if not self.max_active >= 1:
            raise UsageError(f"max_active must be at least 1, not {self.max_active}")
        if not 0 < self.acoustic_scale < math.inf:
            raise UsageError(f"acoustic_scale must be above 0, not {self.acoustic_scale}")
        if not abs(self.word_penalty) < 1e6:
            raise UsageError(f"word_penalty is out of range: {self.word_penalty}")
