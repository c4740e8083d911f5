"""What graph building and decoding need from any acoustic model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from semdec.audio.samples import Samples
from semdec.errors import SemdecError
from semdec.files.stored_values import LARGEST_NUMBER
from semdec.results import Seconds

Frames = NDArray[np.float32]
"""A row for each frame."""
Moments = NDArray[np.float64]
"""A speaker's sums for mean and variance normalisation. Those of utterances add up."""

NO_PHONE = ""
"""The context at the edge of a recording, for a model with `phone_symbols`."""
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
    """A transition from ENTRY to EXIT is left out of graphs: fillers are optional anyway."""

    pdfs: tuple[int, ...]
    """The density of each emitting state."""
    transitions: tuple[Transition, ...]
    loop_pdfs: tuple[int, ...] | None = None
    """The densities of the states' second and later frames, if they differ."""


class FeatureMatrix(NamedTuple):
    """Features, or scores, that another program computed."""

    values: Frames
    kind: str = ""
    """Such as ``MFCC_0_D``, if the file says."""
    frame_shift: Seconds | None = None

    def check_values(self, largest: float = LARGEST_NUMBER) -> None:
        if not (is_usable := np.abs(self.values) < largest).all():
            frame, column = np.argwhere(~is_usable)[0]
            found = self.values[frame, column]
            raise SemdecError(f"expected finite features, but found {found:g} in frame {frame}")


Signal = Samples | FeatureMatrix


@dataclass(frozen=True)
class Features:
    """The stretch of a recording that may hold speech, which can be empty."""

    frames: Frames
    start: Seconds
    frame_shift: Seconds
    trust: float = 1.0
    """What the scorer multiplies these frames' scores by, for the noise in them."""

    def time_of(self, frame: int) -> Seconds:
        """In the original audio, to the millisecond."""
        return round(self.start + frame * self.frame_shift, 3)


class CmnState(NamedTuple):
    """What a stream has heard of its speaker."""

    mean: Frames
    statics: Frames
    """The frames of speech behind that mean."""


class LiveSteps(NamedTuple):
    """A front end in two halves, with room between them to estimate the speaker's mean."""

    hop: int
    analyse: Callable[[Samples], tuple[Frames, Frames]]
    """The static features and the energies of each whole frame. It may remember earlier ones."""
    expand: Callable[[Frames, CmnState], Frames]
    """From static features to what is scored, frame for frame."""
    context: tuple[int, int]
    """How many frames `expand` needs before and after one to get it right."""
    is_deaf_to_level: bool
    prior: Frames | None = None
    """A typical speaker's mean, with NaN where nothing is typical."""
    stride: int = 1
    """The fewest frames worth expanding at once."""
    trust: float = 1.0
    suited_to: Callable[[Samples], LiveSteps] | None = None
    """Fresh steps for audio that starts like this, if there is a choice of them."""


class Scorer(Protocol):
    """The part of an acoustic model that a model file carries: a signal in, scores out."""

    @property
    def kind(self) -> str: ...

    @property
    def sample_rate(self) -> int: ...

    @property
    def column_count(self) -> int: ...

    @property
    def acoustic_scale(self) -> float:
        """The usual one for this kind of score."""

    def moments(self, signal: Signal) -> Moments | None:
        """None unless the model normalises by speaker."""

    def features(self, signal: Signal, speaker: Moments | None = None) -> Features:
        """Raises SemdecError, with what was expected and found, if the signal does not fit."""

    def live(self) -> LiveSteps:
        """For one utterance of a stream. Raises SemdecError if the model cannot take audio."""

    def scores(self, frames: Frames) -> Iterator[Frames]:
        """Log-likelihoods in blocks: a row for each frame, and a column for each density."""

    def settings(self) -> dict[str, Any]: ...

    def arrays(self) -> dict[str, NDArray[Any]]: ...


class AcousticModel(Protocol):
    @property
    def phones(self) -> tuple[str, ...]:
        """As a lexicon writes them, with no marks of word position."""

    @property
    def silence(self) -> str: ...

    @property
    def noises(self) -> tuple[str, ...]:
        """Phones for sounds that are not words. As context, they count as silence."""

    @property
    def context_width(self) -> int:
        """1 if no phone's HMM depends on its neighbours in other words."""

    @property
    def dictionary(self) -> Path | None:
        """The pronunciations that came with the model."""

    @property
    def phone_symbols(self) -> Mapping[str, int]:
        """The toolkit's own table of phones, such as Kaldi's ``AA_B``, which `hmm` then takes."""

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm: ...

    def hmm_alone(self, phone: str) -> Hmm:
        """The HMM for any context, which fillers and garbage use."""

    def scorer(self, pdfs: Sequence[int]) -> Scorer:
        """A scorer whose columns are these densities, which are in rising order."""


def check_pdfs(pdfs: Sequence[int], count: int) -> None:
    """An imported graph may have been made for another model."""
    if not len(pdfs):
        raise SemdecError("no path leads through the acoustic model's HMMs")
    if max(pdfs) >= count:
        raise SemdecError(
            f"the graph has the input label {max(pdfs) + 1}, but the model only {count}"
        )
