"""Coffee orders: accuracy, and the whole process's time and memory beside PocketSphinx's."""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import semdec
from benchmarks.harness import Report, data_folder, percent, run_module, scored

_ENERGY_FRAME = 2048


def clean_recordings() -> list[Path]:
    return sorted((data_folder("barista") / "data" / "speech" / "clean").iterdir())


def noisy_recordings(files: list[Path], snr: float, folder: Path) -> list[Path]:
    """Mixed as the upstream benchmark does: by the energies of the loudest frames."""
    noise, _ = soundfile.read(next((data_folder("barista") / "data" / "noise").glob("kitchen.*")))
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
    is_clean = snr is None
    barista, report = data_folder("barista"), Report()
    labels = barista / "data" / "label" / "label.json"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model, results = folder / "coffee.semdec", folder / "results.jsonl"
        files = (
            clean_recordings() if is_clean else noisy_recordings(clean_recordings(), snr, folder)
        )
        corpus = barista / "text" / "train-432.yml"
        build = run_module("semdec", "build", corpus, "--kind", "annotated", "-o", model)
        report.figure("build, seconds", build.wall_seconds, at_most=10)

        run_module("semdec", "decode", model, files[0])  # fills the kernel cache
        ours = run_module("semdec", "decode", model, *files, "--json", output=results)
        measures = scored(results, labels)
        report.figure(
            "semdec strict, %", percent(measures.frame_accuracy), 94 if is_clean else None
        )
        report.figure("semdec accepted, %", percent(measures.frame_acceptance))
        report.figure("semdec CPU, seconds", ours.cpu_seconds)
        report.figure("semdec peak memory, MB", ours.peak_megabytes, at_most=400)

        grammar = barista / "text" / "barista.jsgf"
        peer = run_module("benchmarks.pocketsphinx_peer", grammar, *files, output=results)
        parse = semdec.load(model).parse
        transcripts = zip(files, results.read_text().splitlines(), strict=True)
        frames = [parse(text, id=file.stem).to_dict() for file, text in transcripts]
        results.write_text("\n".join(map(json.dumps, frames)))
        report.figure("PocketSphinx strict, %", percent(scored(results, labels).frame_accuracy))
        report.figure("PocketSphinx CPU, seconds", peer.cpu_seconds)
        report.figure("PocketSphinx CPU / semdec CPU", peer.cpu_seconds / ours.cpu_seconds, 3)
        report.figure("audio, seconds", sum(soundfile.info(file).duration for file in files))
    report.exit()


if __name__ == "__main__":
    main()
