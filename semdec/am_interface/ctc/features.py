"""The log-mel features that NeMo's and icefall's networks take in place of samples."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.whisper.features import slaney_filters
from semdec.audio.samples import Samples
from semdec.errors import needing_extra

_RATE, _WINDOW, _HOP, _FFT_SIZE = 16_000, 400, 160, 512


def nemo_features(samples: Samples, bands: int) -> Frames:
    """Returns log-mel features as [band, frame], each band with zero mean and unit variance."""
    emphasised = np.append(samples[:1], samples[1:] - 0.97 * samples[:-1])
    frames = sliding_window_view(np.pad(emphasised, _WINDOW // 2), _WINDOW)[::_HOP]
    power = (
        np.abs(np.fft.rfft(frames[: len(samples) // _HOP] * np.hanning(_WINDOW), _FFT_SIZE)) ** 2
    )
    logs = np.log(power @ slaney_filters(bands, _FFT_SIZE) + 2.0**-24)
    return np.asarray((logs - logs.mean(axis=0)) / (logs.std(axis=0, ddof=1) + 1e-5), np.float32).T


def icefall_features(samples: Samples, bands: int) -> Frames:
    """Returns Kaldi's filter-bank features as [frame, band], with lhotse's settings."""
    with needing_extra("kaldi", "an icefall network"):
        import kaldi_native_fbank
    options = kaldi_native_fbank.FbankOptions()
    options.frame_opts.dither, options.frame_opts.snip_edges = 0, False
    options.mel_opts.num_bins, options.mel_opts.high_freq = bands, -400
    bank = kaldi_native_fbank.OnlineFbank(options)
    bank.accept_waveform(_RATE, samples.tolist())
    bank.input_finished()
    return np.array([bank.get_frame(n) for n in range(bank.num_frames_ready)], np.float32)
