"""Clean speech to train on: a few voices, made many by changes of speed and room."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr
from G722 import G722
from scipy.signal import oaconvolve

from semdec.languages.english.language import cmudict_path

RATE = 16000
_FLITE_VOICES = ("awb", "kal16", "rms", "slt")
_FLITE_SENTENCES = 180
_NOT_SPEECH = ("beep", "tone", "monkeys", "silence")
_SMALL_WORDS = "a the and with of to for me please some is in".split()  # noqa: SIM905


def with_room(sound: np.ndarray, random: np.random.Generator, least_direct_db: float) -> np.ndarray:
    """Echoes are noise that dies away."""
    time = np.arange(round(random.uniform(0.1, 0.7) * RATE))
    response = random.standard_normal(len(time)) * 10 ** (-3 * time / len(time))
    response *= 10 ** (-random.uniform(least_direct_db, 18) / 20) / np.linalg.norm(response)
    response[0] = 1
    return oaconvolve(sound, response.astype(np.float32))


def varied(sentence: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """At another speed, and perhaps in a room, whose echo is cut off at the sentence's end."""
    sound = soxr.resample(sentence, RATE * np.exp(random.uniform(-0.22, 0.16)), RATE, "MQ")
    sound = with_room(sound, random, 3)[: len(sound)] if random.random() < 0.6 else sound
    # People trail off.
    fading = np.linspace(0, random.uniform(0, 10), len(sound), dtype=np.float32)
    return sound * 10 ** ((random.normal(0, 2) - fading) / 20) / sound.std()


def voices(share: Path, random: np.random.Generator) -> Iterator[list[np.ndarray]]:
    """Each speaker's sentences. `share` is where Debian's packages put their files."""
    for folder in sorted((share / "asterisk" / "sounds").glob("*_*_*")):
        files = [f for f in sorted(folder.glob("*.g722")) if f.stat().st_size > RATE // 2]
        yield [
            np.asarray(G722(RATE, 64000).decode(file.read_bytes()), np.float32) / 2**15
            for file in random.permutation(files)
            if not any(word in file.name for word in _NOT_SPEECH)
        ]
    russian = sorted((share / "festival" / "voices" / "russian").rglob("*.wav"))
    yield [soundfile.read(file, dtype="float32")[0] for file in russian[:250]]
    entries = cmudict_path().read_text().splitlines()
    words = np.array([word for word, *_ in map(str.split, entries) if word.isalpha()])
    for voice in _FLITE_VOICES:
        yield [_synthesised(voice, words, random) for _ in range(_FLITE_SENTENCES)]


def _synthesised(voice: str, words: np.ndarray, random: np.random.Generator) -> np.ndarray:
    text = " ".join(
        random.choice(words if random.random() < 0.6 else _SMALL_WORDS) for _ in "-" * 10
    )
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file.name], check=True)
        return soundfile.read(file.name, dtype="float32")[0]
