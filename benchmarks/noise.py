"""Coffee orders in kitchen noise and in noise made here, at default settings."""

from __future__ import annotations

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

import semdec
from benchmarks.barista import an4_recordings, clean_recordings, kitchen_noise, noisy_recordings
from benchmarks.harness import Report, data_folder, measured, percent
from benchmarks.plots import panels
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

SNRS = (6, 9, 12, 15, 18, 21, 24)
# Mean acceptance over those levels, on all 619 recordings, as Picovoice published it.
PUBLISHED = {"Rhino": 98.1, "LUIS": 90.6, "Watson": 89.1, "Lex": 85.4, "Dialogflow": 78.9}
_RATE, _SECONDS, _TALKERS = 16000, 60, 8


def made_noises() -> dict[str, np.ndarray]:
    """The denoiser never heard these talkers, nor anything made in these ways."""
    random, length = np.random.default_rng(0), _RATE * _SECONDS
    talk = np.concatenate([(x := soundfile.read(f)[0]) / x.std() for f in an4_recordings()])
    starts = random.integers(len(talk) - length, size=_TALKERS)
    hz, time = np.fft.rfftfreq(length, 1 / _RATE), np.arange(length) / _RATE
    pink = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) / np.sqrt(np.maximum(hz, 100)))
    # Chords of plucked strings, four a second.
    notes = np.repeat(110 * 2 ** (random.integers(36, size=(3, 4 * _SECONDS)) / 12), _RATE // 4, 1)
    strings = sum(np.sin(2 * np.pi * n * notes * time).sum(axis=0) / n for n in range(1, 9))
    return {
        "babble": sum(talk[start : start + length] for start in starts),
        "pink noise": pink,
        "music": strings * np.exp(-6 * (time % 0.25)),
    }


def without_denoiser(model: semdec.Model) -> semdec.Model:
    """Sphinx's own noise removal then takes its place."""
    speech = model._parts.speech
    plain = speech._replace(scorer=replace(speech.scorer, phone_states=None))
    return semdec.Model(replace(model._parts, speech=plain))


def decoded(
    models: dict[str, semdec.Model], files: list[Path], noise: np.ndarray, snr: int
) -> dict[str, list[semdec.Result]]:
    with tempfile.TemporaryDirectory() as folder:
        mixes = noisy_recordings(files, snr, Path(folder), noise)
        return {name: list(model.decode_all(mixes, jobs=2)) for name, model in models.items()}


def accuracies(
    models: dict[str, semdec.Model], noise: np.ndarray, snr: int, what: str, report: Report
) -> list[tuple[float, float]]:
    """Each model's, strict and accepted."""
    labels = read_annotations(data_folder("barista") / "data" / "label" / "label.json", English())
    figures = []
    for name, results in decoded(models, clean_recordings(), noise, snr).items():
        measures = measured(results, labels)
        figures.append((percent(measures.frame_accuracy), percent(measures.frame_acceptance)))
        for measure, value in zip(("strict", "accepted"), figures[-1], strict=True):
            report.figure(f"{what}, {snr} dB, {name}: {measure}, %", value)
    return figures


def kitchen(models: dict[str, semdec.Model], report: Report) -> None:
    noise = kitchen_noise()
    figures = np.array([accuracies(models, noise, snr, "kitchen", report) for snr in SNRS])
    for name, (strict, accepted) in zip(models, figures.mean(axis=0), strict=True):
        is_default = name == "semdec"
        report.figure(f"kitchen, mean, {name}: strict, %", strict, 89 if is_default else None)
        report.figure(f"kitchen, mean, {name}: accepted, %", accepted, 92 if is_default else None)
    for snr in SNRS[::2]:
        for name, results in decoded(models, an4_recordings(), noise, snr).items():
            share = np.mean([result.status == "ok" for result in results])
            report.figure(f"kitchen, {snr} dB, {name}: AN4 accepted, %", percent(share))
    with panels("noise", 2) as (by_level, means):
        for name, accepted in zip(models, figures[..., 1].T, strict=True):
            by_level.plot(SNRS, accepted, "o-", label=name)
        by_level.set(
            xlabel="speech above kitchen noise, dB", ylabel="orders accepted, %", xticks=SNRS
        )
        bars = [
            means.barh(
                [*PUBLISHED][::-1],
                [*PUBLISHED.values()][::-1],
                color="0.7",
                label="published, on 619",
            ),
            means.barh("semdec", figures[:, 0, 1].mean(), label="measured, on 312 of them"),
        ]
        for group in bars:
            means.bar_label(group, fmt="%.1f", padding=2)
        means.set(xlabel="orders accepted, mean %", xlim=(0, 112), ylim=(-0.6, 7))


def others(models: dict[str, semdec.Model], report: Report) -> None:
    for what, noise in made_noises().items():
        for snr in (6, 15):
            accuracies(models, noise, snr, what, report)


def main() -> None:
    parts = {part.__name__: part for part in (kitchen, others)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="default: both")
    chosen, report = parser.parse_args().part, Report()
    model = semdec.build(data_folder("barista") / "text" / "train-432.yml")
    for name in [chosen] if chosen else parts:
        parts[name]({"semdec": model, "without the denoiser": without_denoiser(model)}, report)
    report.exit()


if __name__ == "__main__":
    main()
