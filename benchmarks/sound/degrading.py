"""Recordings as they would come through noise, down a telephone line, or in a higher voice."""

from __future__ import annotations

import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.running.harness import data_folder
from semdec.audio.reading import read_audio

RATE = 16_000
_ENERGY_FRAME = 2048
_TALKERS, _BABBLE_SECONDS = 8, 60


def mixed(
    speech: np.ndarray, noise: np.ndarray, snr: float, random: np.random.Generator
) -> np.ndarray:
    """As Picovoice's benchmark mixes: by the energies of the loudest frames, at a peak of 0.5."""

    def loudest(samples: np.ndarray) -> float:
        frames = samples[: len(samples) // _ENERGY_FRAME * _ENERGY_FRAME].reshape(-1, _ENERGY_FRAME)
        return float((frames**2).sum(axis=1).max())

    stretch = noise[random.integers(len(noise) - len(speech)) :][: len(speech)]
    mix = speech + stretch * np.sqrt(loudest(speech) / loudest(stretch) / 10 ** (snr / 10))
    return mix * 0.5 / np.abs(mix).max()


def by_telephone(file: Path, output: Path) -> Path:
    return _sox(file, "-r", "8000", "-e", "u-law", output, "sinc", "300-3400") or output


def raised_in_pitch(file: Path, output: Path, semitones: int = 5) -> Path:
    return _sox(file, output, "pitch", 100 * semitones) or output


def in_a_room(file: Path, output: Path, random: np.random.Generator) -> Path:
    """As by a quicker or slower speaker, some way from a microphone that colours the sound."""
    speech = np.pad(read_audio(file, RATE), RATE // 2)
    soundfile.write(plain := output.with_suffix(".flac"), 0.2 * speech / abs(speech).max(), RATE)
    tempo, echo, size = random.uniform(0.95, 1.3), *random.integers(10, 60, size=2)
    bass, treble, wet = *random.uniform(-9, 6, size=2), random.uniform(-8, 0)
    room = "reverb", echo, 50, size, 0, 0, wet
    _sox(plain, output, "tempo", "-s", tempo, *room, "bass", bass, "treble", treble)
    if random.random() < 0.5:
        mix = mixed(soundfile.read(output)[0], _real_noise(random), random.uniform(15, 35), random)
        soundfile.write(output, mix, RATE)
    return output


def _sox(*arguments: object) -> None:
    if not shutil.which("sox"):
        sys.exit("this benchmark needs sox")
    subprocess.run(["sox", "-R", "-V1", *map(str, arguments)], check=True)


def noise_files() -> list[Path]:
    return sorted(data_folder("noise").rglob("*.opus"))


def babble_of(files: list[Path]) -> np.ndarray:
    talk = np.concatenate([(x := soundfile.read(file)[0]) / x.std() for file in files])
    length = RATE * _BABBLE_SECONDS
    starts = np.random.default_rng(0).integers(len(talk) - length, size=_TALKERS)
    return sum(talk[start : start + length] for start in starts)


@cache
def reading_babble() -> np.ndarray:
    return babble_of(sorted(data_folder("librispeech").glob("*.opus"))[::20])


def degraded_at_random(file: Path, output: Path, random: np.random.Generator) -> Path:
    """For fitting, so with none of the noise that is measured on: no kitchen, and no AN4."""
    speech, choice = read_audio(file, RATE), random.random()
    if choice < 0.25:
        soundfile.write(plain := output.with_suffix(".flac"), 0.5 * speech, RATE)
        return (by_telephone if choice < 0.125 else raised_in_pitch)(plain, output)
    speech = np.pad(speech, random.integers(RATE // 4, 3 * RATE // 2, size=2))
    if choice < 0.4:
        noise, snr = reading_babble(), random.uniform(6, 18)
    else:
        noise = _real_noise(random)
        snr = random.uniform(3, 18)
    soundfile.write(output, mixed(speech, noise, snr, random), RATE)
    return output


def _real_noise(random: np.random.Generator) -> np.ndarray:
    files = noise_files()[1::2]  # the denoiser was trained on the rest
    long = [file for file in files if file.parent.name != "esc10"]
    pair = (_noise(group[random.integers(len(group))]) for group in (files, long))
    return sum(noise * random.random() for noise in pair)


@cache
def _noise(file: Path) -> np.ndarray:
    samples = read_audio(file, RATE)
    return np.resize(samples, 40 * RATE) / samples.std()
