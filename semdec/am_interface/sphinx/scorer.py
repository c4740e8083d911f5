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
from semdec.am_interface.denoiser.network import CHANNELS, FFT_SIZE, PHONE_STATES
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.sphinx.denoising import PHONE_WEIGHT, SCORE_WEIGHT, DenoisingFrontEnd
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.am_interface.sphinx.tied_mixtures import TiedMixtures
from semdec.files.stored_values import checked_numbers, checked_record
from semdec.jit.kernels import lean_kernel


@dataclass(frozen=True, eq=False)
class SphinxScorer:
    front_end: FrontEnd
    projection: Frames
    """From features to the streams, side by side and padded to one length."""
    mixtures: TiedMixtures | DiagonalGmms
    phone_states: NDArray[np.int32] | None = None
    """The denoiser's output for each column. It knows only the default model's."""

    kind = "sphinx"
    acoustic_scale = 0.1
    gives_likelihoods = True

    def __post_init__(self) -> None:
        shape = self.front_end.feature_count, self.mixtures.dimension
        checked_numbers(self.projection, np.float32, "the projection", *shape)
        if (states := self.phone_states) is not None and not (
            states.shape == (self.column_count,)
            and states.dtype == np.int32
            and np.isin(states, range(PHONE_STATES)).all()
            and (self.front_end.filter_count, self.front_end.fft_size) == (CHANNELS, FFT_SIZE)
        ):
            raise ValueError("the acoustic model does not fit the denoiser")

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> SphinxScorer:
        kind = TiedMixtures if "codebooks" in arrays else DiagonalGmms
        projection, states = arrays["projection"], arrays.get("phone_states")
        return cls(checked_record(FrontEnd, settings), projection, kind.restore(arrays), states)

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
        features, heard = np.split(frames, [len(self.projection)], axis=1)
        for block in self.mixtures.scores(features @ self.projection):
            if heard.size and self.phone_states is not None:
                _blend(block, np.ascontiguousarray(heard[: len(block)]), self.phone_states)
                heard = heard[len(block) :]
            yield block

    def settings(self) -> dict[str, Any]:
        return asdict(self.front_end)

    def arrays(self) -> dict[str, NDArray[Any]]:
        states = {} if self.phone_states is None else {"phone_states": self.phone_states}
        return self.mixtures.arrays | {"projection": self.projection} | states

    @cached_property
    def _denoising(self) -> DenoisingFrontEnd | None:
        return None if self.phone_states is None else DenoisingFrontEnd(self.front_end)


@lean_kernel
def _blend(scores: Frames, heard: Frames, phone_states: NDArray[np.int32]) -> None:
    for frame in range(len(scores)):
        row, own = scores[frame], heard[frame]
        for column in range(len(row)):
            state = np.uint32(phone_states[column])
            row[column] = (
                np.float32(SCORE_WEIGHT) * row[column] + np.float32(PHONE_WEIGHT) * own[state]
            )
