"""Write long tracks of speech, background noise and sudden sounds, as the denoiser's bands."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np
from numpy.random import Generator

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.denoiser.network import band_filters
from semdec.audio.samples import Samples
from training.noises import background, events
from training.teacher import Teacher
from training.voices import varied, voices

_FRAMES_A_VOICE, _SCENES = 250_000, 700


def bands(sound: Samples, teacher: Teacher, random: Generator) -> Frames:
    """With the mel channels bent a little, as by another throat or another object."""
    filters = teacher.front_end.mel_filters
    bins = np.arange(len(filters))
    knots = np.log([4, 12, 32, 70, 130, 260])
    bent = bins * np.exp(np.interp(np.log(bins + 1), knots, random.normal(0, 0.045, len(knots))))
    mel = [np.interp(bent, bins, channel) for channel in filters.T]
    filters = band_filters(np.column_stack(mel)).astype(np.float32)
    return teacher.front_end.filtered(sound.astype(np.float32) / 2**15, filters)


def spoken(
    sentences: list[Samples], teacher: Teacher, random: Generator
) -> Iterator[tuple[Frames, Frames]]:
    """One voice's sentences and pauses, each as bands and as the teacher's posteriors."""
    length = 0
    for sentence, posteriors in cycle(zip(sentences, teacher.posteriors(sentences), strict=True)):
        own = bands(varied(sentence, random), teacher, random)
        yield own, posteriors[np.linspace(0, len(posteriors) - 1, len(own)).round().astype(int)]
        if random.random() < 0.3:
            pause = random.integers(30, 250)
            yield np.zeros((pause, own.shape[1]), np.float32), np.tile(teacher.silence, (pause, 1))
        if (length := length + len(own)) > _FRAMES_A_VOICE:
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the .npz file to write")
    parser.add_argument("--share", type=Path, default=Path("/usr/share"))
    arguments, random, teacher = parser.parse_args(), np.random.default_rng(0), Teacher()
    parts, crowd = [], []
    for sentences in voices(arguments.share, random):
        parts += spoken(sentences, teacher, random)
        crowd += [varied(sentence, random) for sentence in sentences[:60]]
    speech, posteriors = zip(*parts, strict=True)
    talk = np.concatenate(crowd)
    np.savez(
        arguments.output,
        speech=np.concatenate(speech),
        posteriors=np.concatenate(posteriors, dtype=np.float16),
        background=np.vstack(
            [bands(background(talk, random), teacher, random) for _ in range(_SCENES)]
        ),
        events=np.vstack([bands(events(random), teacher, random) for _ in range(_SCENES)]),
    )


if __name__ == "__main__":
    main()
