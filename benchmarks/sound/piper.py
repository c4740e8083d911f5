"""Synthetic speech in Piper's voices, which are far more natural than flite's."""

from __future__ import annotations

import zlib
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

_VOICES = (
    "en/en_US/ljspeech/medium/en_US-ljspeech-medium",
    "en/en_US/john/medium/en_US-john-medium",
    "en/en_GB/cori/high/en_GB-cori-high",
)
_RATE = 16_000


def speak(text: str, folder: Path) -> Path:
    """The text chooses the voice. The file is kept for next time."""
    from piper import SynthesisConfig

    # With its usual noise, Piper never says a sentence twice alike, and no figure would repeat.
    plainly = SynthesisConfig(noise_scale=0.0, noise_w_scale=0.0)
    code = zlib.crc32(text.encode())
    if not (file := folder / f"piper-{code:08x}.wav").exists():
        chunks = list(_voice(_VOICES[code % len(_VOICES)]).synthesize(text, plainly))
        samples = np.concatenate([chunk.audio_float_array for chunk in chunks])
        samples = np.pad(soxr.resample(samples, chunks[0].sample_rate, _RATE), _RATE // 3)
        hiss = np.random.default_rng(code).normal(0, 3e-4, len(samples))
        soundfile.write(file, 0.5 * samples + hiss, _RATE)
    return file


@cache
def _voice(name: str):
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from piper import PiperVoice

    network, settings = (
        hf_hub_download("rhasspy/piper-voices", name + ending) for ending in (".onnx", ".onnx.json")
    )
    voice, options = PiperVoice.load(network, settings), onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    voice.session = onnxruntime.InferenceSession(network, options)
    return voice
