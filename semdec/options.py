"""The settings of a search."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, get_args

from semdec.errors import UsageError

Engine = Literal["compiled", "numpy"]
Distinct = Literal["words", "meaning"]


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    sensitivity: float = 0.5
    """From 0 to 1. Higher misses fewer commands, but accepts more speech that is not one."""
    intents: Collection[str] | None = None
    """The intents that are switched on, or None for all."""
    engine: Engine = "compiled"
    beam: float = 16.0
    """Tokens that cost this much more than the best are pruned."""
    max_active: int = 5000
    """At most this many tokens survive each frame."""
    min_active: int | None = None
    """At least this many survive, whatever the beam. None means 200 for a Kaldi model, else 0."""
    acoustic_scale: float | None = None
    """None for the acoustic model's usual one."""
    word_penalty: float = 0.0
    """Added to a path's cost for each word."""
    nbest: int = 0
    """How many of the best paths a result lists."""
    distinct: Distinct = "words"
    """What the entries of an N-best list must differ in."""
    lattice_beam: float = 8.0
    """Lattices and lists leave out paths that cost this much more than the best."""
    fast: bool = False
    """Whether to skip Whisper, and use the Viterbi search alone."""
    min_confidence: float | None = None
    """Below this, a result is ``no_match``. None for the model's own, moved by the sensitivity."""
    best_path: bool = False
    """Whether to give the search's own best path and labels: no Whisper, rescoring or refusal."""
    careful: bool = False
    """Whether to ask Whisper always, and not only when the Viterbi search leaves doubt."""

    def __post_init__(self) -> None:
        if self.careful and (self.fast or self.best_path):
            raise UsageError("careful always asks Whisper, so it cannot go with fast or best_path")
        if not 0 <= self.sensitivity <= 1:
            raise UsageError(f"sensitivity must be from 0 to 1, not {self.sensitivity}")
        if self.min_confidence is not None and not 0 <= self.min_confidence <= 1:
            raise UsageError(f"min_confidence must be from 0 to 1, not {self.min_confidence}")
        if self.intents is not None:
            names = [self.intents] if isinstance(self.intents, str) else self.intents
            object.__setattr__(self, "intents", frozenset(names))
        if self.engine not in get_args(Engine):
            raise UsageError(f"engine must be one of {get_args(Engine)}, not {self.engine!r}")
        if self.distinct not in get_args(Distinct):
            raise UsageError(f"distinct must be one of {get_args(Distinct)}, not {self.distinct!r}")
        if not (isinstance(self.nbest, int) and self.nbest >= 0):
            raise UsageError(f"nbest must be a whole number from 0 up, not {self.nbest}")
        if not self.lattice_beam >= 0:
            raise UsageError(f"lattice_beam must be 0 or more, not {self.lattice_beam}")
        if not self.beam > 0:
            raise UsageError(f"beam must be above 0, not {self.beam}")
        if not self.max_active >= 1:
            raise UsageError(f"max_active must be at least 1, not {self.max_active}")
        if not 0 <= (self.min_active or 0) < 2**31:
            raise UsageError(f"min_active is out of range: {self.min_active}")
        if self.acoustic_scale is not None and not 0 < self.acoustic_scale < math.inf:
            raise UsageError(f"acoustic_scale must be above 0, not {self.acoustic_scale}")
        if not abs(self.word_penalty) < 1e6:
            raise UsageError(f"word_penalty is out of range: {self.word_penalty}")

    @property
    def leniency(self) -> float:
        """The sensitivity as log odds: 0 by default, and infinite with rejection off."""
        odds = max(self.sensitivity, 0.01) / max(1 - self.sensitivity, 1e-9)
        return math.inf if self.sensitivity == 1 or self.best_path else math.log(odds)


@dataclass(frozen=True, kw_only=True)
class StreamOptions:
    false_detection: float = 0.01
    """Wald's P_F: the share of wrong intents and values that may be announced."""
    miss: float = 0.01
    """Wald's P_M: the share of right intents and values that may be dropped."""
    prune: bool = False
    """Whether announcing or dropping a claim also prunes the tokens that disagree."""
    patience: float = 1.0
    """Scales how long a silence must be to end an utterance. At infinity, none does."""

    def __post_init__(self) -> None:
        if not (self.false_detection > 0 < self.miss and self.false_detection + self.miss < 1):
            raise UsageError(
                "false_detection and miss must be above 0, and below 1 together, "
                f"not {self.false_detection} and {self.miss}"
            )
        if not self.patience > 0:
            raise UsageError(f"patience must be above 0, not {self.patience}")
