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
        files = noise_files()[1::2]  # the denoiser was trained on the rest
        long = [file for file in files if file.parent.name != "esc10"]
        pair = (read_audio(group[random.integers(len(group))], RATE) for group in (files, long))
        noise = sum(np.resize(x, 40 * RATE) / x.std() * random.random() for x in pair)
        snr = random.uniform(3, 18)
    soundfile.write(output, mixed(speech, noise, snr, random), RATE)
    return output
