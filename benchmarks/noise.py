"""Coffee orders in noise, by telephone and in a raised voice, at default settings."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np

import semdec
from benchmarks.barista import an4_recordings, clean_recordings, noisy_recordings
from benchmarks.running.harness import Report, data_folder, measured, percent
from benchmarks.running.plots import panels
from benchmarks.sound.degrading import RATE, babble_of, by_telephone, raised_in_pitch
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

SNRS = (6, 9, 12, 15, 18, 21, 24)
# Mean acceptance over those levels, on all 619 recordings, as Picovoice published it.
PUBLISHED = {"Rhino": 98.1, "LUIS": 90.6, "Watson": 89.1, "Lex": 85.4, "Dialogflow": 78.9}
_KITCHEN_TARGETS = {"semdec": 96.5, "--fast": 94}
_STRICT_TARGETS = {
    "semdec": {"babble, 9 dB": 75, "telephone": 96, "raised pitch": 95},
    "--fast": {"telephone": 93, "raised pitch": 87},
}
_SECONDS = 60

Models = dict[str, semdec.Model]


def made_noises() -> dict[str, np.ndarray]:
    """Nothing was trained or fitted on these talkers, nor on anything made in these ways."""
    random, length = np.random.default_rng(0), RATE * _SECONDS
    hz, time = np.fft.rfftfreq(length, 1 / RATE), np.arange(length) / RATE
    pink = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) / np.sqrt(np.maximum(hz, 100)))
    # Chords of plucked strings, four a second.
    notes = np.repeat(110 * 2 ** (random.integers(36, size=(3, 4 * _SECONDS)) / 12), RATE // 4, 1)
    strings = sum(np.sin(2 * np.pi * n * notes * time).sum(axis=0) / n for n in range(1, 9))
    return {
        "babble": babble_of(an4_recordings()),
        "pink noise": pink,
        "music": strings * np.exp(-6 * (time % 0.25)),
    }


def accuracies(
    models: Models, files: list[Path], what: str, report: Report
) -> list[tuple[float, float]]:
    """Each model's, strict and accepted."""
    labels = read_annotations(data_folder("barista") / "data" / "label" / "label.json", English())
    figures = []
    for name, model in models.items():
        results = list(model.decode_all(files))
        measures = measured(results, labels)
        strict, accepted = percent(measures.frame_accuracy), percent(measures.frame_acceptance)
        target = _STRICT_TARGETS.get(name, {}).get(what)
        report.figure(f"{what}, {name}: strict, %", strict, target)
        report.figure(f"{what}, {name}: accepted, %", accepted)
        report.figure(f"{what}, {name}: wrong acts, %", share_ok(results) - strict)
        figures.append((strict, accepted))
    return figures


def share_ok(results: list[semdec.Result]) -> float:
    return percent(np.mean([result.status == "ok" for result in results]))


def kitchen(models: Models, folder: Path, report: Report) -> None:
    files = clean_recordings()
    figures = np.array(
        [
            accuracies(models, noisy_recordings(files, snr, folder), f"kitchen, {snr} dB", report)
            for snr in SNRS
        ]
    )
    for name, (strict, accepted) in zip(models, figures.mean(axis=0), strict=True):
        report.figure(f"kitchen, mean, {name}: strict, %", strict)
        report.figure(f"kitchen, mean, {name}: accepted, %", accepted, _KITCHEN_TARGETS.get(name))
    other_speech = noisy_recordings(an4_recordings(), 12, folder)
    for name, model in models.items():
        accepted = share_ok(list(model.decode_all(other_speech)))
        report.figure(f"kitchen, 12 dB, {name}: AN4 accepted, %", accepted)
    if "semdec" in models:
        plot(models, figures)


def plot(models: Models, figures: np.ndarray) -> None:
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


def others(models: Models, folder: Path, report: Report) -> None:
    files = clean_recordings()
    for what, noise in made_noises().items():
        accuracies(models, noisy_recordings(files, 9, folder, noise), f"{what}, 9 dB", report)
    for what, changed in (("telephone", by_telephone), ("raised pitch", raised_in_pitch)):
        accuracies(models, [changed(f, folder / f"{f.stem}.wav") for f in files], what, report)


def main() -> None:
    parts = {part.__name__: part for part in (kitchen, others)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="default: both")
    parser.add_argument(
        "--fast", action="store_true", help="only the Viterbi search, as it is by default"
    )
    arguments, report = parser.parse_args(), Report()
    source = data_folder("barista") / "text" / "train-432.yml"
    models = {} if arguments.fast else {"semdec": semdec.build(source)}
    models["--fast"] = semdec.build(source, whisper="none")
    with tempfile.TemporaryDirectory() as folder:
        for name in [arguments.part] if arguments.part else parts:
            parts[name](models, Path(folder), report)
    report.exit()


if __name__ == "__main__":
    main()
