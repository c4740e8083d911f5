"""The denoiser as a voice detector, which needs no Gaussians and suits any language."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.denoiser.inputs import BANDS, HIGH_HZ, LOW_HZ
from semdec.am_interface.denoiser.network import FFT_SIZE, Denoiser
from semdec.am_interface.denoiser.senones import SenoneNetwork
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.audio.samples import Samples

# The default model's framing, with the network's own bands.
_FRONT_END = FrontEnd(
    sample_rate=16_000,
    window=410,
    hop=160,
    fft_size=FFT_SIZE,
    pre_emphasis=0.97,
    filter_count=BANDS,
    low_hz=LOW_HZ,
    high_hz=HIGH_HZ,
    rounds_filters=False,
    has_unit_area=True,
    removes_dc=False,
    removes_noise=False,
    transform="dct",
    cepstrum_count=13,
    lifter=22,
    removes_mean=True,
    scales_variance=False,
    deltas="1s_c_d_dd",
)
FRAME_SHIFT = _FRONT_END.frame_shift
# A frame is voiced if most of the latest ones are likelier speech than silence.
_LATEST, _MOST = 10, 7


class VoiceDetector:
    def __init__(self) -> None:
        network = SenoneNetwork.shipped(np.zeros(0, np.int32))
        self._denoiser, self._silence = Denoiser(network.weights), network.silence
        self._unread, self._before = np.empty(0, np.float32), 0.0
        self._latest = np.zeros(_LATEST - 1, bool)

    def hear(self, samples: Samples) -> NDArray[np.bool_]:
        """Takes 16 kHz audio, and returns whether each new frame is voiced, about 0.15 s late."""
        samples = np.concatenate([self._unread, samples.clip(-1e3, 1e3)])
        bands = _FRONT_END.mel_energies(samples, self._before)
        if done := len(bands) * _FRONT_END.hop:
            self._before = samples[done - 1]
        self._unread = samples[done:]
        vectors = self._denoiser.estimate(bands).vectors
        flags = np.append(self._latest, vectors @ self._silence[:-1] + self._silence[-1] < 0)
        self._latest, sums = flags[1 - _LATEST :], np.append(0, np.cumsum(flags))
        return np.asarray(sums[_LATEST:] - sums[:-_LATEST] >= _MOST)
