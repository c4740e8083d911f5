"""A stored model understands as much as it did: `benchmarks.stored_models`, on a small scale.

The speech is synthetic (flite), clean and in white noise.
"""

import zipfile
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import soundfile

import semdec

STORED = Path(__file__).parent.parent / "stored"
SAID = {
    "dim the lounge lights to fifty percent": "dim",
    "dim the lounge lights to ten percent": "dim",
}
VOICES, NOISE_LEVELS = ("awb", "kal16", "rms", "slt"), (0.0, 0.03, 0.06)
UNDERSTOOD_BY_ITS_RELEASE = {1: 24, 2: 24}
"""Of the 24 recordings, as commits 3c3b5c1 and 047c733 decoded them with these very files."""


def recordings(speak):
    for (said, intent), voice, level in product(SAID.items(), VOICES, NOISE_LEVELS):
        audio, rate = soundfile.read(speak(said, voice))
        yield np.random.default_rng(0).normal(audio, level), rate, said, intent


@pytest.mark.parametrize("version", UNDERSTOOD_BY_ITS_RELEASE)
def test_clean_and_in_noise(version, speak, tmp_path):
    with zipfile.ZipFile(STORED / str(version) / "files.zip") as archive:
        model = semdec.load(archive.extract("default.semdec", tmp_path))
    results = [(model.decode(audio, rate), *rest) for audio, rate, *rest in recordings(speak)]
    understood = sum(
        (r.intent, r.text.replace("per cent", "percent")) == (intent, said)
        for r, said, intent in results
    )
    assert understood >= UNDERSTOOD_BY_ITS_RELEASE[version]
