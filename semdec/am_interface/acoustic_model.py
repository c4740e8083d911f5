"""What graph building and decoding need from any acoustic model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from semdec.results import Seconds

Samples = NDArray[np.float32]
"""Mono audio, with full scale at 1."""

ENTRY, EXIT = -1, -2
"""The two states of an HMM that emit nothing."""


class Position(IntEnum):
    """Where a phone stands in its word."""

    INTERNAL = 0
    BEGIN = 1
    END = 2
    SINGLE = 3


class Transition(NamedTuple):
    source: int
    target: int
    cost: float


class Hmm(NamedTuple):
    pdfs: tuple[int, ...]
    """The density of each emitting state."""
    transitions: tuple[Transition, ...]


@dataclass(frozen=True)
class Features:
    """The stretch of a recording that may hold speech, which can be empty."""

    frames: NDArray[np.float32]
    start: Seconds
    frame_shift: Seconds

    def time_of(self, frame: int) -> Seconds:
        """In the original audio, to the millisecond."""
        return round(self.start + frame * self.frame_shift, 3)


class Scorer(Protocol):
    """The part of an acoustic model that a model file carries: audio in, scores out."""

    @property
    def kind(self) -> str: ...

    @property
    def sample_rate(self) -> int: ...

    @property
    def column_count(self) -> int: ...

    def features(self, samples: Samples) -> Features: ...

    def scores(self, frames: NDArray[np.float32]) -> Iterator[NDArray[np.float32]]:
        """Log-likelihoods in blocks: a row for each frame, and a column for each density."""

    def settings(self) -> dict[str, Any]: ...

    def arrays(self) -> dict[str, NDArray[Any]]: ...


class AcousticModel(Protocol):
    @property
    def phones(self) -> tuple[str, ...]: ...

    @property
    def silence(self) -> str: ...

    @property
    def noises(self) -> tuple[str, ...]:
        """Phones for sounds that are not words. As context, they count as silence."""

    @property
    def context_width(self) -> int:
        """3 if a phone's HMM depends on its neighbours in other words, else 1."""

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm: ...

    def hmm_alone(self, phone: str) -> Hmm:
        """The HMM for any context, which fillers and garbage use."""

    def scorer(self, pdfs: Sequence[int]) -> Scorer:
        """A scorer whose columns are these densities, which are in rising order."""
