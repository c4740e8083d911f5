"""The denoiser as a voice detector, which needs no Gaussians and suits any language."""

from __future__ import annotations

import numpy as np

from semdec.am_interface.denoiser.inputs import BANDS, HIGH_HZ, LOW_HZ
from semdec.am_interface.denoiser.network import FFT_SIZE, Denoiser
from semdec.am_interface.denoiser.senones import SenoneNetwork
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import SpeechDetector
from semdec.results import Seconds

# The default model's framing, with the network's own bands.
FRONT_END = FrontEnd(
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
FRAME_SHIFT = FRONT_END.frame_shift
# A frame is voiced if most of the latest ones are likelier speech than silence.
_LATEST, _MOST = 10, 7


class VoiceDetector(SpeechDetector):
    """Tells a voice from other sounds in 16 kHz audio, about 0.15 s late."""

    def __init__(self) -> None:
        network = SenoneNetwork.shipped()
        self._denoiser, self._silence = Denoiser(network.weights), network.silence
        self._unread, self._before = np.empty(0, np.float32), 0.0
        self._latest = np.zeros(_LATEST - 1, bool)
        self._frames, self.time = 0, 0.0

    def hear(self, samples: Samples) -> list[Seconds]:
        samples = np.concatenate([self._unread, samples.clip(-1e3, 1e3)])
        bands = FRONT_END.mel_energies(samples, self._before)
        if done := len(bands) * FRONT_END.hop:
            self._before = samples[done - 1]
        self._unread = samples[done:]
        vectors = self._denoiser.estimate(bands).vectors
        flags = np.append(self._latest, vectors @ self._silence[:-1] + self._silence[-1] < 0)
        self._latest, sums = flags[1 - _LATEST :], np.append(0, np.cumsum(flags))
        voiced = self._frames + np.flatnonzero(sums[_LATEST:] - sums[:-_LATEST] >= _MOST)
        self._frames += len(vectors)
        self.time = self._frames * FRAME_SHIFT
        return [frame * FRAME_SHIFT for frame in voiced.tolist()]
