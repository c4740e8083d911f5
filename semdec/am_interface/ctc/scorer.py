"""Token scores from a CTC model's output, whether stored or computed here."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import count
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
from semdec.am_interface.ctc.onnx_network import OnnxNetwork
from semdec.audio.reading import INT16_SCALE, MODEL_SAMPLE_RATES
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import levelled
from semdec.errors import SemdecError
from semdec.files.stored.stored_values import (
    LARGEST_NUMBER,
    checked_array,
    checked_indices,
    checked_record,
)
from semdec.results import Seconds

_SHORTEST_AUDIO: Seconds = 0.1
# In a stream, the network hears each stride with this much before it and after it.
_LIVE_CONTEXT: tuple[Seconds, Seconds] = 1.5, 0.3
_LIVE_STRIDE: Seconds = 0.2
# A network's memory grows faster than its input, so it hears longer audio in overlapping pieces.
_LONGEST_PIECE: Seconds = 60.0
_OVERLAP: Seconds = 2.0
_BLOCK_FRAMES = 4096
_MOST_TOKENS = 2**18
# A floor on token log probabilities, since CTC networks are overconfident when they are wrong.
_LEAST_LOG_PROBABILITY = -8.0


@dataclass(frozen=True, kw_only=True)
class CtcSettings:
    token_count: int
    sample_rate: int
    frame_shift: Seconds
    standardises: bool
    """Whether the network takes samples with zero mean and unit variance."""

    def __post_init__(self) -> None:
        if not (
            self.sample_rate in MODEL_SAMPLE_RATES
            and 0.001 <= self.frame_shift <= 0.2
            and self.token_count <= _MOST_TOKENS
        ):
            raise ValueError(f"impossible settings in {self}")


class CtcScorer:
    kind = "ctc"
    acoustic_scale = 1.0
    gives_likelihoods = False

    def __init__(self, settings: CtcSettings, columns: NDArray[Any], onnx: bytes) -> None:
        """`onnx` is empty if scores will only come from files."""
        self._settings = settings
        self._columns = checked_indices(columns, settings.token_count, "columns", None)
        self._onnx = onnx
        self.sample_rate = settings.sample_rate
        self.column_count = len(columns)

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> CtcScorer:
        onnx = checked_array(arrays["onnx"], np.uint8, "onnx", None).tobytes()
        return cls(checked_record(CtcSettings, settings), arrays["columns"], onnx)

    def moments(self, signal: Signal) -> None:
        return None

    def features(self, signal: Signal, speaker: Moments | None = None) -> Features:
        """Returns frames that hold the log probabilities of all tokens."""
        logits, skipped = (
            (signal.values, 0) if isinstance(signal, FeatureMatrix) else self._run(signal)
        )
        start, shift = skipped / self.sample_rate, self._settings.frame_shift
        if len(logits) == 0:
            return Features(logits, start, shift, "tokens")
        if logits.shape[1] != self._settings.token_count:
            expected, found = self._settings.token_count, logits.shape[1]
            raise SemdecError(f"expected scores for {expected} tokens a frame, found {found}")
        if not (np.abs(logits.max(axis=1)) < LARGEST_NUMBER).all():
            raise SemdecError("the scores hold NaN or infinite values")
        if logits.min() >= 0 and np.allclose(logits.sum(axis=1), 1, atol=1e-2):
            raise SemdecError("expected log probabilities or logits, found probabilities")
        logs = logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)
        return Features(logs, start, shift, "tokens")

    def live(self) -> LiveSteps:
        """Returns a streaming front end in which a frame's static features are its samples."""
        self._run(np.empty(0, np.float32))  # raises now if the model cannot take audio
        shift = self._settings.frame_shift
        hop = round(shift * self.sample_rate)

        def analyse(samples: Samples) -> tuple[Frames, Frames]:
            rows = samples[: len(samples) - len(samples) % hop].reshape(-1, hop)
            return rows, np.square(INT16_SCALE * np.diff(rows))

        def expand(rows: Frames, cmn: CmnState) -> Frames:
            heard = self.features(rows.ravel())
            if not len(heard.frames):  # digital silence, in which no token is likelier
                return np.zeros((len(rows), self._settings.token_count), np.float32)
            wanted = np.arange(len(rows)) - round(heard.start / shift)
            return heard.frames.take(wanted, axis=0, mode="clip")

        before, after, stride = (round(time / shift) for time in (*_LIVE_CONTEXT, _LIVE_STRIDE))
        return LiveSteps(hop, analyse, expand, (before, after), True, None, stride, "tokens")

    def scores(self, frames: Frames) -> Iterator[Frames]:
        for first in range(0, len(frames), _BLOCK_FRAMES):
            yield np.maximum(
                frames[first : first + _BLOCK_FRAMES, self._columns], _LEAST_LOG_PROBABILITY
            )

    def settings(self) -> dict[str, Any]:
        return asdict(self._settings)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {"columns": self._columns, "onnx": np.frombuffer(self._onnx, np.uint8)}

    def _run(self, samples: Samples) -> tuple[Frames, int]:
        if not self._onnx:
            raise SemdecError(
                "expected scores in a .npy or ark file, found audio: the model has no ONNX network"
            )
        samples, skipped = levelled(samples)
        if len(samples) < _SHORTEST_AUDIO * self.sample_rate:
            return np.empty((0, 0), np.float32), skipped
        if self._settings.standardises:
            samples /= samples.std()
        return np.concatenate(list(self._logits_in_pieces(samples))), skipped

    def _logits_in_pieces(self, samples: Samples) -> Iterator[Frames]:
        shift = self._settings.frame_shift
        hop = shift * self.sample_rate
        length, overlap = round(_LONGEST_PIECE / shift), round(_OVERLAP / shift)
        for first in count(0, length - 2 * overlap):
            stop = round((first + length) * hop)
            logits = self._network.logits(samples[round(first * hop) : stop])
            if stop >= len(samples):
                yield logits[overlap if first else 0 :]
                return
            yield logits[overlap if first else 0 : length - overlap]

    @cached_property
    def _network(self) -> OnnxNetwork:
        return OnnxNetwork(self._onnx)
