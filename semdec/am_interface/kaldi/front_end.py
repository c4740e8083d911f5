"""Kaldi's feature pipeline: MFCCs, mean and variance normalisation, then deltas or splicing."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from semdec.am_interface.acoustic_model import Frames, Moments
from semdec.audio.reading import INT16_SCALE, MODEL_SAMPLE_RATES
from semdec.audio.samples import Samples
from semdec.errors import needing_extra
from semdec.files.stored.stored_values import checked

# The library takes a list, which is eight times the size of an array.
_BLOCK_SAMPLES = 2**20
_MOST_FEATURES = 4096
# Each option of compute-mfcc-feats, as kaldi-native-fbank names it, with its default.
MFCC_OPTIONS: dict[str, tuple[str, float | bool | str]] = {
    "sample-frequency": ("frame_opts.samp_freq", 16000.0),
    "frame-shift": ("frame_opts.frame_shift_ms", 10.0),
    "frame-length": ("frame_opts.frame_length_ms", 25.0),
    "preemphasis-coefficient": ("frame_opts.preemph_coeff", 0.97),
    "remove-dc-offset": ("frame_opts.remove_dc_offset", True),
    "window-type": ("frame_opts.window_type", "povey"),
    "snip-edges": ("frame_opts.snip_edges", True),
    "num-mel-bins": ("mel_opts.num_bins", 23),
    "low-freq": ("mel_opts.low_freq", 20.0),
    "high-freq": ("mel_opts.high_freq", 0.0),
    "num-ceps": ("num_ceps", 13),
    "use-energy": ("use_energy", True),
    "energy-floor": ("energy_floor", 0.0),
    "raw-energy": ("raw_energy", True),
    "cepstral-lifter": ("cepstral_lifter", 22.0),
    "htk-compat": ("htk_compat", False),
}
_WINDOWS = ("povey", "hamming", "hanning", "rectangular", "sine", "blackman")


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    mfcc: dict[str, Any]
    removes_mean: bool
    scales_variance: bool
    splice: tuple[int, int]
    """How many frames are spliced on, to the left and to the right."""
    delta_order: int
    delta_window: int

    def __post_init__(self) -> None:
        # Check first: kaldi-native-fbank may abort the whole process on bad settings.
        mfcc = self.mfcc
        for name, (_, default) in MFCC_OPTIONS.items():
            checked(mfcc[name], type(default), f"--{name}")
        if not (
            round(mfcc["sample-frequency"]) in MODEL_SAMPLE_RATES
            and 1 <= mfcc["frame-shift"] <= mfcc["frame-length"] <= 200
            and 0 <= mfcc["low-freq"] < self._high_hz <= mfcc["sample-frequency"] / 2
            and 1 <= mfcc["num-ceps"] <= mfcc["num-mel-bins"]
            and 3 <= mfcc["num-mel-bins"] <= 128
            and 0 <= mfcc["preemphasis-coefficient"] <= 1
            and mfcc["window-type"] in _WINDOWS
            and all(0 <= n <= 50 for n in (*self.splice, self.delta_window - 1))
            and 0 <= self.delta_order <= (0 if any(self.splice) else 5)
            and self.expanded_size <= _MOST_FEATURES
        ):
            raise ValueError(f"impossible feature settings: {self}")

    @property
    def _high_hz(self) -> float:
        high, nyquist = self.mfcc["high-freq"], self.mfcc["sample-frequency"] / 2
        return float(high if high > 0 else nyquist + high)

    @property
    def expanded_size(self) -> int:
        return int(self.mfcc["num-ceps"] * (1 + sum(self.splice)) * (1 + self.delta_order))

    def cepstra(self, samples: Samples) -> Frames:
        """Returns MFCCs, with no dither, so that a file always gives the same result."""
        with needing_extra("kaldi", "audio for a Kaldi model"):
            import kaldi_native_fbank
        options = kaldi_native_fbank.MfccOptions()
        options.frame_opts.dither = 0
        for name, (attribute, _) in MFCC_OPTIONS.items():
            *owners, field = attribute.split(".")
            setattr(reduce(getattr, owners, options), field, self.mfcc[name])
        computer = kaldi_native_fbank.OnlineMfcc(options)
        for first in range(0, len(samples), _BLOCK_SAMPLES):
            block = samples[first : first + _BLOCK_SAMPLES] * INT16_SCALE
            computer.accept_waveform(self.mfcc["sample-frequency"], block.tolist())
        computer.input_finished()
        frames = [np.array(computer.get_frame(n)) for n in range(computer.num_frames_ready)]
        return np.array(frames, np.float32).reshape(-1, self.mfcc["num-ceps"])

    def energies(self, cepstra: Frames) -> Frames:
        """A rough energy for each frame, which is good enough to find the speech."""
        level = cepstra[:, -1:] if self.mfcc["htk-compat"] else cepstra[:, :1]
        return np.asarray(
            np.exp(level / (1 if self.mfcc["use-energy"] else self.mfcc["num-mel-bins"] ** 0.5))
        )

    def expanded(self, cepstra: Frames, moments: Moments) -> Frames:
        """Returns the cepstra normalised, and then spliced or with deltas."""
        mean, square = moments[:, :-1] / max(moments[0, -1], 1)
        frames = cepstra - mean * self.removes_mean
        if self.scales_variance:
            frames = frames / np.sqrt(np.maximum(square - mean**2, 1e-20))

        def at(offset: int) -> Any:
            return frames[np.clip(np.arange(len(frames)) + offset, 0, len(frames) - 1)]

        parts = [at(offset) for offset in range(-self.splice[0], self.splice[1] + 1)]
        ramp = np.arange(-self.delta_window, self.delta_window + 1)
        weights: Any = np.ones(1)
        for _ in range(self.delta_order):
            weights = np.convolve(weights, ramp / (ramp**2).sum())
            parts.append(sum(w * at(n - len(weights) // 2) for n, w in enumerate(weights)))
        return np.hstack(parts).astype(np.float32)


def moments_of(cepstra: Frames) -> Moments:
    """CMVN statistics in Kaldi's layout: a row of sums and the count, and a row of squares."""
    values = cepstra.astype(float)
    return np.array([[*values.sum(axis=0), len(values)], [*(values**2).sum(axis=0), 0]])
