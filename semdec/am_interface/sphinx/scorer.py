"""Senone scores for a Sphinx model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Features, Frames, LiveSteps, Moments, Signal
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.am_interface.sphinx.tied_mixtures import TiedMixtures


@dataclass(frozen=True, eq=False)
class SphinxScorer:
    front_end: FrontEnd
    projection: Frames
    """From features to the streams, side by side and padded to one length."""
    mixtures: TiedMixtures | DiagonalGmms

    kind = "sphinx"
    acoustic_scale = 0.1

    def __post_init__(self) -> None:
        if self.projection.shape != (self.front_end.feature_count, self.mixtures.dimension):
            raise ValueError("the acoustic model's arrays do not fit its front end")

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> SphinxScorer:
        kind = TiedMixtures if "codebooks" in arrays else DiagonalGmms
        return cls(FrontEnd(**settings), arrays["projection"].astype("f4"), kind.restore(arrays))

    @property
    def sample_rate(self) -> int:
        return self.front_end.sample_rate

    @property
    def column_count(self) -> int:
        return int(self.mixtures.count)

    def moments(self, signal: Signal) -> None:
        return None

    def features(self, signal: Signal, speaker: Moments | None = None) -> Features:
        return self.front_end.features(signal)

    def live(self) -> LiveSteps:
        return self.front_end.live()

    def scores(self, frames: Frames) -> Iterator[Frames]:
        return self.mixtures.scores(frames @ self.projection)

    def settings(self) -> dict[str, Any]:
        return asdict(self.front_end)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return self.mixtures.arrays | {"projection": self.projection}
