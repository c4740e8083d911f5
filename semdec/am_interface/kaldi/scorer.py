"""A score for each transition of a Kaldi model, from its Gaussians or from stored likelihoods."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import (
    CmnState,
    FeatureMatrix,
    Features,
    Frames,
    LiveSteps,
    Moments,
    Signal,
)
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.kaldi.front_end import FrontEnd, moments_of
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import find_speech, levelled
from semdec.errors import SemdecError
from semdec.files.stored.stored_values import (
    checked,
    checked_indices,
    checked_numbers,
    checked_record,
)

CHAIN_SUBSAMPLING = 3
_BLOCK_FRAMES = 256


@dataclass(frozen=True, eq=False)
class KaldiScorer:
    front_end: FrontEnd
    pdf_count: int
    is_chain: bool
    pdf_of_column: NDArray[np.int32]
    transform: Frames
    """The affine map from the expanded features to the Gaussians' input."""
    gmms: DiagonalGmms | None
    """The mixtures of the columns' pdfs, in rising order. A neural model has none."""
    subsampling: int = 1

    kind = "kaldi"

    def __post_init__(self) -> None:
        pdfs = checked_indices(self.pdf_of_column, self.pdf_count, "pdf_of_column", None)
        if not 0 < self.subsampling < 100:
            raise ValueError("the subsampling is out of range")
        if self.gmms:
            shape = self.front_end.expanded_size + 1, self.gmms.dimension
            checked_numbers(self.transform, np.float32, "the transform", *shape)
            if self.gmms.count != len(np.unique(pdfs)):
                raise ValueError("the Gaussians do not fit the columns")

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> KaldiScorer:
        usual = CHAIN_SUBSAMPLING if settings["is_chain"] else 1
        return cls(
            checked_record(FrontEnd, settings["front_end"]),
            checked(settings["pdf_count"], int, "pdf_count"),
            checked(settings["is_chain"], bool, "is_chain"),
            arrays["pdf_of_column"],
            arrays["transform"],
            DiagonalGmms.restore(arrays) if "means" in arrays else None,
            checked(settings.get("subsampling", usual), int, "subsampling"),
        )

    @property
    def sample_rate(self) -> int:
        return round(float(self.front_end.mfcc["sample-frequency"]))

    @property
    def column_count(self) -> int:
        return len(self.pdf_of_column)

    @property
    def acoustic_scale(self) -> float:
        return 1.0 if self.is_chain else 0.1

    @property
    def gives_likelihoods(self) -> bool:
        return not self.is_chain

    def moments(self, signal: Signal) -> Moments | None:
        return None if self._is_scored(signal) else moments_of(self._cepstra(signal))

    def features(self, signal: Signal, speaker: Moments | None = None) -> Features:
        shift, start = self.front_end.mfcc["frame-shift"] / 1000, 0.0
        if isinstance(signal, FeatureMatrix) and (
            self._is_scored(signal) or not len(signal.values)
        ):
            signal.check_values(np.inf)  # Kaldi floors some log-likelihoods at about -1e19
            return Features(signal.values, start, shift * self.subsampling)
        # A lone recording may be half silence, which would skew its mean.
        is_lone = speaker is None and not isinstance(signal, FeatureMatrix)
        if is_lone and self.front_end.removes_mean:
            signal, skipped = levelled(np.asarray(signal))
            start = skipped / self.sample_rate
        cepstra = self._cepstra(signal)
        speech = find_speech(self.front_end.energies(cepstra), shift) if is_lone else None
        if not len(cepstra) or (is_lone and speech is None):
            return Features(cepstra[:0], start, shift)
        spoken = cepstra[speech.is_speech] if speech else cepstra
        moments = moments_of(spoken) if speaker is None else speaker
        if moments.shape != (2, cepstra.shape[1] + 1):
            raise SemdecError(
                f"expected speaker statistics for {cepstra.shape[1]} features, "
                f"found {moments.shape[-1] - 1}"
            )
        if not np.isfinite(moments).all():
            raise SemdecError("the speaker's statistics hold NaN or infinite values")
        span = speech.span if speech else slice(0, None)
        return Features(self._frames(cepstra, moments)[span], start + span.start * shift, shift)

    def live(self) -> LiveSteps:
        self._cepstra(np.empty(0, np.float32))  # raises now if the model cannot take audio
        # A stream's pieces have no edges to pad.
        front_end = replace(self.front_end, mfcc=self.front_end.mfcc | {"snip-edges": True})

        def analyse(samples: Samples) -> tuple[Frames, Frames]:
            cepstra = front_end.cepstra(samples)
            return cepstra, front_end.energies(cepstra)

        def expand(cepstra: Frames, cmn: CmnState) -> Frames:
            return self._frames(cepstra, moments_of(cmn.statics))

        hop = int(self.sample_rate * front_end.mfcc["frame-shift"] / 1000)
        reach = max(*front_end.splice, front_end.delta_order * front_end.delta_window)
        return LiveSteps(hop, analyse, expand, (reach, reach), front_end.removes_mean)

    def scores(self, frames: Frames) -> Iterator[Frames]:
        if self.gmms and frames.shape[1] == self.gmms.dimension:
            _, columns = np.unique(self.pdf_of_column, return_inverse=True)
            return (block[:, columns] for block in self.gmms.scores(frames))
        starts = range(0, len(frames), _BLOCK_FRAMES)
        return (frames[first : first + _BLOCK_FRAMES, self.pdf_of_column] for first in starts)

    def settings(self) -> dict[str, Any]:
        return {
            "front_end": asdict(self.front_end),
            "pdf_count": self.pdf_count,
            "is_chain": self.is_chain,
            "subsampling": self.subsampling,
        }

    def arrays(self) -> dict[str, NDArray[Any]]:
        arrays = self.gmms.arrays if self.gmms else {}
        return {"pdf_of_column": self.pdf_of_column, "transform": self.transform, **arrays}

    def _frames(self, cepstra: Frames, moments: Moments) -> Frames:
        return np.asarray(
            self.front_end.expanded(cepstra, moments) @ self.transform[:-1] + self.transform[-1]
        )

    def _is_scored(self, signal: Signal) -> bool:
        """Whether a stored matrix holds log-likelihoods and not features, judged by its width."""
        feature_sizes = (self.front_end.mfcc["num-ceps"], self.gmms.dimension) if self.gmms else ()
        return (
            isinstance(signal, FeatureMatrix)
            and signal.values.shape[1] == self.pdf_count not in feature_sizes
        )

    def _cepstra(self, signal: Signal) -> Frames:
        size = self.front_end.mfcc["num-ceps"]
        if self.gmms and not isinstance(signal, FeatureMatrix):
            return self.front_end.cepstra(signal)
        if (
            self.gmms
            and isinstance(signal, FeatureMatrix)
            and (signal.values.shape[1], signal.kind) == (size, "")
        ):
            signal.check_values()
            return signal.values
        expected = f"{size} Kaldi MFCCs or " * bool(self.gmms) + f"{self.pdf_count} log-likelihoods"
        found = (
            f"{signal.values.shape[1]} {signal.kind or 'values'}"
            if isinstance(signal, FeatureMatrix)
            else "audio"
        )
        raise SemdecError(f"expected {expected} a frame, found {found}")
