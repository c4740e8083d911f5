"""What graph building and decoding need from any acoustic model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from semdec.audio.samples import Samples
from semdec.errors import SemdecError
from semdec.files.stored.stored_values import LARGEST_NUMBER
from semdec.results import Seconds

Frames = NDArray[np.float32]
"""A row for each frame."""
ScoreKind = Literal["gaussians", "network", "blend", "tokens"]
"""What will score some frames: Gaussians, the denoiser, a blend of the two, or a CTC network."""
Moments = NDArray[np.float64]
"""A speaker's CMVN statistics. Those of several utterances can be added up."""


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
    """A phone's HMM. Graphs omit a transition from ENTRY to EXIT: fillers are optional anyway."""

    pdfs: tuple[int, ...]
    """The pdf of each emitting state."""
    transitions: tuple[Transition, ...]
    loop_pdfs: tuple[int, ...] | None = None
    """The pdfs on the self-loops, if they differ from `pdfs`, as in Kaldi's chain models."""


class FeatureMatrix(NamedTuple):
    """Features, or scores, that another program computed."""

    values: Frames
    kind: str = ""
    """HTK's parameter kind, such as ``MFCC_0_D``, if the file gives one."""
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
    score_kind: ScoreKind = "gaussians"

    def time_of(self, frame: int) -> Seconds:
        """Returns the frame's time in the original audio, to the millisecond."""
        return round(self.start + frame * self.frame_shift, 3)


class CmnState(NamedTuple):
    """What a stream has heard of its speaker, for cepstral mean normalisation (CMN)."""

    mean: Frames
    statics: Frames
    """The static features of the speech that the mean was computed from."""


class LiveSteps(NamedTuple):
    """A streaming front end: `analyse`, then online CMN by the caller, then `expand`."""

    hop: int
    analyse: Callable[[Samples], tuple[Frames, Frames]]
    """The static features and the energies of each whole frame. It may remember earlier ones."""
    expand: Callable[[Frames, CmnState], Frames]
    """Turns static features into the frames that are scored, one for one."""
    context: tuple[int, int]
    """How many frames `expand` needs before and after one to get it right."""
    is_deaf_to_level: bool
    prior: Frames | None = None
    """A typical speaker's mean, with NaN where nothing is typical."""
    stride: int = 1
    """The fewest frames worth expanding at once."""
    score_kind: ScoreKind = "gaussians"
    drain: Callable[[], tuple[Frames, Frames]] | None = None
    """Returns the last frames at the end of the audio, if `analyse` lags behind its input."""
    suited_to: Callable[[Samples], LiveSteps] | None = None
    """If the front end depends on the audio (clean or noisy), chooses steps from its start."""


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
        """The default acoustic scale for this kind of score."""

    @property
    def gives_likelihoods(self) -> bool:
        """Whether scores are log-likelihoods of frames, unlike those of chain and CTC models."""

    def moments(self, signal: Signal) -> Moments | None:
        """Returns the signal's CMVN statistics, or None unless the model normalises by speaker."""

    def features(self, signal: Signal, speaker: Moments | None = None) -> Features:
        """Returns the frames to score. Raises SemdecError if the signal does not fit the model."""

    def live(self) -> LiveSteps:
        """Returns the front end for a streamed utterance. Raises SemdecError if it cannot."""

    def scores(self, frames: Frames) -> Iterator[Frames]:
        """Log-likelihoods in blocks: a row for each frame, and a column for each pdf."""

    def settings(self) -> dict[str, Any]: ...

    def arrays(self) -> dict[str, NDArray[Any]]: ...


@dataclass(frozen=True)
class GraphCosts:
    """How L and H are weighted."""

    silence: float = 1.0
    noise: float = 12.0
    word: float = 0.0
    transition_scale: float = 0.1
    repeats_silence: bool = True
    """Whether a pause may be several silences in a row."""


class AcousticModel(ABC):
    """What building a graph needs, with all differences between toolkits hidden behind it."""

    phones: tuple[str, ...]
    """The phones as a lexicon writes them, with no marks of word position."""
    silence: str
    noises: tuple[str, ...] = ()
    """Phones for sounds that are not words. As context, they count as silence."""
    context_width: int = 1
    """1 if no phone's HMM depends on its neighbours in other words."""
    dictionary: Path | None = None
    """The pronunciations that came with the model."""
    phone_symbols: Mapping[str, int] = MappingProxyType({})
    """The toolkit's own table of phones, if it has one, for an export to keep."""
    graph_costs = GraphCosts()
    min_active = 0
    """The default for `SearchOptions.min_active`."""
    parts_words_by_silence = False
    """Whether silence's HMM must come between words, even in fluent speech."""
    is_calibrated = False
    """Whether the thresholds of acceptance were set on this model."""

    @property
    def edge_context(self) -> str:
        """The neighbour of a recording's first and last phones."""
        return self.silence

    def phones_in_word(self, pronunciation: tuple[str, ...]) -> tuple[str, ...]:
        """Returns the phones as `hmm` takes them, which may be with marks of word position."""
        return pronunciation

    def spell(self, word: str) -> list[tuple[str, ...]] | None:
        """The word in the model's own units, if those are letters or word pieces."""
        return None

    @abstractmethod
    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm: ...

    @abstractmethod
    def hmm_alone(self, phone: str) -> Hmm:
        """The HMM for any context, which fillers and garbage use."""

    @abstractmethod
    def scorer(self, pdfs: Sequence[int]) -> Scorer:
        """A scorer whose columns are these pdfs, which must be in rising order."""


def check_pdfs(pdfs: Sequence[int], count: int) -> None:
    """Check that the model has these pdfs: an imported graph may be for another model."""
    if not len(pdfs):
        raise SemdecError("no path leads through the acoustic model's HMMs")
    if max(pdfs) >= count:
        raise SemdecError(
            f"the graph has the input label {max(pdfs) + 1}, but the model only {count}"
        )
