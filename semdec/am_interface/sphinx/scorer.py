"""Senone scores for a Sphinx model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import (
    FeatureMatrix,
    Features,
    Frames,
    LiveSteps,
    Moments,
    Signal,
)
from semdec.am_interface.denoiser.network import CHANNELS, FFT_SIZE
from semdec.am_interface.denoiser.senones import SenoneNetwork
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.sphinx.denoising import DenoisingFrontEnd
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.am_interface.sphinx.tied_mixtures import TiedMixtures
from semdec.files.stored.stored_values import checked_numbers, checked_record

_BLOCK_FRAMES = 60


@dataclass(frozen=True, eq=False)
class SphinxScorer:
    front_end: FrontEnd
    projection: Frames
    """The map from features to the streams, side by side and padded to one length."""
    mixtures: TiedMixtures | DiagonalGmms
    network: SenoneNetwork | None = None
    """The denoiser, which only the default model has."""

    kind = "sphinx"
    acoustic_scale = 0.1
    gives_likelihoods = True

    def __post_init__(self) -> None:
        shape = self.front_end.feature_count, self.mixtures.dimension
        checked_numbers(self.projection, np.float32, "the projection", *shape)
        if self.network and not (
            len(self.network.rows) == self.column_count
            and self.network.weights.vector_size > len(self.projection)
            and (self.front_end.filter_count, self.front_end.fft_size) == (CHANNELS, FFT_SIZE)
            and self.sample_rate == 16000
        ):
            raise ValueError("the acoustic model does not fit the denoiser")

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> SphinxScorer:
        kind = TiedMixtures if "codebooks" in arrays else DiagonalGmms
        front_end, network = checked_record(FrontEnd, settings), SenoneNetwork.restore(arrays)
        return cls(front_end, arrays["projection"], kind.restore(arrays), network)

    @property
    def sample_rate(self) -> int:
        return self.front_end.sample_rate

    @property
    def column_count(self) -> int:
        return int(self.mixtures.count)

    def moments(self, signal: Signal) -> None:
        return None

    def features(self, signal: Signal, speaker: Moments | None = None) -> Features:
        if self._denoising and not isinstance(signal, FeatureMatrix):
            return self._denoising.features(signal)
        return self.front_end.features(signal)

    def live(self) -> LiveSteps:
        return (self._denoising or self.front_end).live()

    def scores(self, frames: Frames) -> Iterator[Frames]:
        """Yields senone scores. A frame's width tells if it has features, a vector or both."""
        count, network = len(self.projection), self.network
        if network is None or frames.shape[1] == count:
            yield from self.mixtures.scores(frames @ self.projection)
        elif frames.shape[1] == network.weights.vector_size:
            for first in range(0, len(frames), _BLOCK_FRAMES):
                yield network.scores(frames[first : first + _BLOCK_FRAMES], network.mix.alone)
        else:
            vectors = frames[:, count:]
            for block in self.mixtures.scores(frames[:, :count] @ self.projection):
                block *= network.mix.gaussians
                block += network.scores(vectors[: len(block)], network.mix.network)
                vectors = vectors[len(block) :]
                yield block

    def settings(self) -> dict[str, Any]:
        return asdict(self.front_end)

    def arrays(self) -> dict[str, NDArray[Any]]:
        network = self.network.arrays() if self.network else {}
        return self.mixtures.arrays | {"projection": self.projection} | network

    @cached_property
    def _denoising(self) -> DenoisingFrontEnd | None:
        if not self.network:
            return None
        return DenoisingFrontEnd(self.front_end, self.network.weights, self.network.silence)
