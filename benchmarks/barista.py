"""Coffee orders: accuracy, and the whole process's time and memory beside PocketSphinx's."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import semdec
from benchmarks.harness import Report, data_folder, measured, percent, run_module, scored
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

# Each system's source, kind, and target for strict accuracy.
SYSTEMS = {
    "SSLM, 432 sentences": ("train-432.yml", "sslm", 97),
    "SSLM, 50 sentences": ("train-50.yml", "sslm", 94),
    "grammar": ("barista.jsgf", "sslm", 95),
    "annotated, 432 sentences": ("train-432.yml", "annotated", 94),
}
_SPEED_TARGETS = {None: 10, 12: 6}
_ENERGY_FRAME = 2048


def clean_recordings() -> list[Path]:
    return sorted((data_folder("barista") / "data" / "speech" / "clean").iterdir())


def an4_recordings() -> list[Path]:
    return sorted((data_folder("an4") / "wav").rglob("*.*"))


def kitchen_noise() -> np.ndarray:
    return soundfile.read(next((data_folder("barista") / "data" / "noise").glob("kitchen.*")))[0]


def noisy_recordings(
    files: list[Path], snr: float, folder: Path, noise: np.ndarray | None = None
) -> list[Path]:
    """Mixed as the upstream benchmark does: by the energies of the loudest frames."""
    noise = kitchen_noise() if noise is None else noise
    random = np.random.default_rng(round(snr))

    def loudest(samples: np.ndarray) -> float:
        frames = samples[: len(samples) // _ENERGY_FRAME * _ENERGY_FRAME].reshape(-1, _ENERGY_FRAME)
        return float((frames**2).sum(axis=1).max())

    mixes = [folder / f"{file.stem}.wav" for file in files]
    for file, mix_file in zip(files, mixes, strict=True):
        speech, rate = soundfile.read(file)
        stretch = noise[random.integers(len(noise) - len(speech)) :][: len(speech)]
        mix = speech + stretch * np.sqrt(loudest(speech) / loudest(stretch) / 10 ** (snr / 10))
        soundfile.write(mix_file, mix * 0.5 / np.abs(mix).max(), rate, "PCM_16")
    return mixes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr", type=float, help="add kitchen noise at this level, in dB")
    snr = parser.parse_args().snr
    barista, report = data_folder("barista"), Report()
    labels = barista / "data" / "label" / "label.json"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model, results = folder / "coffee.semdec", folder / "results.jsonl"
        files = (
            clean_recordings() if snr is None else noisy_recordings(clean_recordings(), snr, folder)
        )
        report.figure("audio, seconds", sum(soundfile.info(file).duration for file in files))

        grammar = barista / "text" / "barista.jsgf"
        peer = run_module("benchmarks.pocketsphinx_peer", grammar, *files, output=results)
        parse = semdec.build(grammar, text_only=True).parse
        transcripts = zip(files, results.read_text().splitlines(), strict=True)
        frames = measured(
            (parse(text, id=file.stem) for file, text in transcripts),
            read_annotations(labels, English()),
        )
        report.figure("PocketSphinx: strict, %", percent(frames.frame_accuracy))
        report.figure("PocketSphinx: accepted, %", percent(frames.frame_acceptance))
        report.figure("PocketSphinx: CPU, seconds", peer.cpu_seconds)

        for system, (source, kind, target) in SYSTEMS.items():
            build = run_module(
                "semdec", "build", barista / "text" / source, "--kind", kind, "-o", model
            )
            run_module("semdec", "decode", model, files[0])  # fills the kernel cache
            ours = run_module("semdec", "decode", model, *files, "--json", output=results)
            measures = scored(results, labels)
            report.figure(f"{system}: build, seconds", build.wall_seconds, at_most=10)
            report.figure(
                f"{system}: strict, %",
                percent(measures.frame_accuracy),
                target if snr is None else None,
            )
            report.figure(f"{system}: accepted, %", percent(measures.frame_acceptance))
            report.figure(f"{system}: peak memory, MB", ours.peak_megabytes, at_most=400)
            report.figure(f"{system}: CPU, seconds", ours.cpu_seconds)
            report.figure(
                f"{system}: PocketSphinx's CPU / ours",
                peer.cpu_seconds / ours.cpu_seconds,
                _SPEED_TARGETS.get(snr),
            )
    report.exit()


if __name__ == "__main__":
    main()
