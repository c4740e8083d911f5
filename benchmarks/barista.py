"""Coffee orders: accuracy, and the whole process's time and memory beside its peers'."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import semdec
from benchmarks.running.harness import Report, data_folder, measured, percent, run_module, scored
from benchmarks.sound.degrading import mixed
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

# Each system's source, kind, and target for strict accuracy with the Viterbi search alone.
SYSTEMS = {
    "SSLM, 432 sentences": ("train-432.yml", "sslm", 97.5),
    "SSLM, 50 sentences": ("train-50.yml", "sslm", 94),
    "grammar": ("barista.jsgf", "sslm", 95),
    "annotated, 432 sentences": ("train-432.yml", "annotated", 94),
}
_STRICT_TARGET = 98
# How many times as fast as each peer we mean to be. Alone, that depends on the noise.
_SPEED_TARGETS = {"PocketSphinx": 5, "faster-whisper": 6}
_FAST_TARGETS = {None: {"PocketSphinx": 18}, 12: {"PocketSphinx": 10}}


def clean_recordings() -> list[Path]:
    return sorted((data_folder("barista") / "data" / "speech" / "clean").iterdir())


def an4_recordings() -> list[Path]:
    return sorted((data_folder("an4") / "wav").rglob("*.*"))


def kitchen_noise() -> np.ndarray:
    return soundfile.read(next((data_folder("barista") / "data" / "noise").glob("kitchen.*")))[0]


def noisy_recordings(
    files: list[Path], snr: float, folder: Path, noise: np.ndarray | None = None
) -> list[Path]:
    noise = kitchen_noise() if noise is None else noise
    random = np.random.default_rng(round(snr))
    mixes = [folder / f"{file.stem}.wav" for file in files]
    for file, mix_file in zip(files, mixes, strict=True):
        speech, rate = soundfile.read(file)
        soundfile.write(mix_file, mixed(speech, noise, snr, random), rate, "PCM_16")
    return mixes


def run_peer(peer: str, files: list[Path], folder: Path, report: Report) -> float:
    """Its CPU seconds. Its transcripts get their meaning from our typed search."""
    barista, output = data_folder("barista"), folder / "transcripts.txt"
    if peer == "PocketSphinx":
        source = barista / "text" / "barista.jsgf"
        usage = run_module("benchmarks.running.pocketsphinx_peer", source, *files, output=output)
    else:
        source, network = barista / "text" / "train-432.yml", folder / "network"
        run_module("benchmarks.running.faster_whisper_peer", network)
        usage = run_module("benchmarks.running.faster_whisper_peer", network, *files, output=output)
    parse = semdec.build(source, text_only=True).parse
    transcripts = zip(files, output.read_text().splitlines(), strict=True)
    frames = measured(
        (parse(text, id=file.stem) for file, text in transcripts),
        read_annotations(barista / "data" / "label" / "label.json", English()),
    )
    report.figure(f"{peer}: strict, %", percent(frames.frame_accuracy))
    report.figure(f"{peer}: accepted, %", percent(frames.frame_acceptance))
    report.figure(f"{peer}: CPU, seconds", usage.cpu_seconds)
    return usage.cpu_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr", type=float, help="add kitchen noise at this level, in dB")
    parser.add_argument("--peers", nargs="*", choices=_SPEED_TARGETS, default=[*_SPEED_TARGETS])
    parser.add_argument("--systems", type=int, metavar="N", help="only the first N models")
    parser.add_argument("--fast", action="store_true", help="leave out the runs with Whisper")
    arguments, barista, report = parser.parse_args(), data_folder("barista"), Report()
    snr, labels = arguments.snr, barista / "data" / "label" / "label.json"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model, results = folder / "coffee.semdec", folder / "results.jsonl"
        files = (
            clean_recordings() if snr is None else noisy_recordings(clean_recordings(), snr, folder)
        )
        report.figure("audio, seconds", sum(soundfile.info(file).duration for file in files))
        peers = {peer: run_peer(peer, files, folder, report) for peer in arguments.peers}

        for system, (source, kind, fast_target) in [*SYSTEMS.items()][: arguments.systems]:
            build = run_module(
                "semdec", "build", barista / "text" / source, "--kind", kind, "-o", model
            )
            report.figure(f"{system}: build, seconds", build.wall_seconds, at_most=10)
            run_module("semdec", "decode", model, files[0])  # fills the kernel cache
            for flags, least_strict, megabytes, speeds in (
                ([], _STRICT_TARGET, 700, _SPEED_TARGETS if snr is None else {}),
                (["--fast"], fast_target, 400, _FAST_TARGETS.get(snr, {})),
            )[arguments.fast :]:
                run = " ".join([system, *flags])
                ours = run_module(
                    "semdec", "decode", model, *files, *flags, "--json", output=results
                )
                measures = scored(results, labels)
                strict = percent(measures.frame_accuracy)
                report.figure(f"{run}: strict, %", strict, least_strict if snr is None else None)
                report.figure(f"{run}: accepted, %", percent(measures.frame_acceptance))
                report.figure(f"{run}: peak memory, MB", ours.peak_megabytes, at_most=megabytes)
                report.figure(f"{run}: CPU, seconds", ours.cpu_seconds)
                for peer, seconds in peers.items():
                    ratio = seconds / ours.cpu_seconds
                    report.figure(f"{run}: {peer} / ours", ratio, speeds.get(peer))
    report.exit()


if __name__ == "__main__":
    main()
