"""How time and memory grow with the vocabulary and the audio, and what a second core gives."""

from __future__ import annotations

import argparse
import json
import os
import random
import select
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import soundfile
import yaml

from benchmarks.barista import clean_recordings
from benchmarks.running.harness import (
    NO_WHISPER,
    ROOT,
    Report,
    Usage,
    data_folder,
    percent,
    run_module,
    scored,
)
from semdec.languages.english.language import cmudict_path

# Ten times the work may take this many times as much, which leaves room for a busy machine.
LINEAR = 13
ROUNDS = 3
_SAMPLE_SECONDS = 0.5
_PROGRAM = "import os, sys\n{}\nfrom semdec.cli.main import main\nsys.exit(main())"
_PREAMBLES = {"forks": "", "threads": "del os.fork"}


def corpus_file() -> Path:
    return data_folder("barista") / "text" / "train-432.yml"


def listed(files: list[Path], path: Path) -> Path:
    path.write_text("".join(f"{file}\n" for file in files))
    return path


def built(source: Path, folder: Path) -> tuple[Path, Usage]:
    model = folder / f"{source.stem}.semdec"
    usage = run_module("semdec", "build", source, *NO_WHISPER, "-o", model)
    run_module("semdec", "decode", model, clean_recordings()[0])  # fills the kernel cache
    return model, usage


def described(model: Path) -> dict[str, Any]:
    """In another process, as a child's peak memory is never less than its parent's size."""
    run_module("semdec", "info", model, "--json", output=(file := model.with_suffix(".json")))
    return json.loads(file.read_text())


def grown_corpus(new_words: int, path: Path) -> Path:
    """The value lists take turns to gain a value: one of their own, after a word of CMUdict."""
    corpus, rng = yaml.safe_load(corpus_file().read_text()), random.Random(0)
    lookups = [entry for entry in corpus["nlu"] if "lookup" in entry]
    values = [[line[2:] for line in entry["examples"].splitlines()] for entry in lookups]
    entries = map(str.split, cmudict_path().read_text().splitlines())
    words = [word for word, *_ in entries if word.isalpha() and 4 <= len(word) <= 9]
    for n, word in enumerate(rng.sample(words, new_words)):
        turn = n % len(lookups)
        lookups[turn]["examples"] += f"- {word} {rng.choice(values[turn]).split()[-1]}\n"
    path.write_text(yaml.safe_dump(corpus, default_style="|"))
    return path


def vocabulary(folder: Path, report: Report) -> None:
    words = described(built(corpus_file(), folder)[0])["words"]
    labels, results = data_folder("barista") / "data" / "label" / "label.json", folder / "results"
    earlier: dict[str, float] = {}
    for times in (1, 10, 100):
        model, build = built(grown_corpus(words * (times - 1), folder / f"{times}.yml"), folder)
        decode = run_module(
            "semdec", "decode", model, *clean_recordings(), "--json", output=results
        )
        info, name = described(model), f"vocabulary x{times}"
        figures = {
            "build, CPU seconds": build.cpu_seconds,
            "build, MB": build.peak_megabytes,
            "HCLG arcs, thousands": info["hclg"]["arcs"] / 1e3,
            "model file, MB": model.stat().st_size / 2**20,
            "decode, CPU seconds": decode.cpu_seconds,
            "decode, MB": decode.peak_megabytes,
        }
        report.figure(f"{name}: words", info["words"])
        for what, value in figures.items():
            report.figure(f"{name}: {what}", value, at_most=earlier.get(what))
        report.figure(f"{name}: strict, %", percent(scored(results, labels).frame_accuracy))
        earlier = {what: LINEAR * value for what, value in figures.items()}


def audio(folder: Path, report: Report) -> None:
    model, _ = built(corpus_file(), folder)
    files = clean_recordings()

    def joined(count: int) -> Path:
        parts = [soundfile.read(file, dtype="int16")[0] for file in files[:30]] * count
        path = folder / f"long-{count}.wav"
        soundfile.write(path, np.concatenate(parts), soundfile.info(files[0]).samplerate)
        report.figure(f"one file x{count}: audio, seconds", soundfile.info(path).duration)
        return path

    def repeated(count: int) -> Path:
        seconds = sum(soundfile.info(file).duration for file in files)
        report.figure(f"files x{count}: audio, seconds", count * seconds)
        return listed(files * count, folder / f"{count}.txt")

    # A file is held whole, but a batch only one file at a time.
    for name, make, memory_growth in [("files", repeated, 1.1), ("one file", joined, LINEAR)]:
        one = run_module("semdec", "decode", model, make(1), "--json")
        report.figure(f"{name} x1: CPU seconds", one.cpu_seconds)
        report.figure(f"{name} x1: MB", one.peak_megabytes)
        ten = run_module("semdec", "decode", model, make(10), "--json")
        report.figure(f"{name} x10: CPU seconds", ten.cpu_seconds, at_most=LINEAR * one.cpu_seconds)
        report.figure(
            f"{name} x10: MB", ten.peak_megabytes, at_most=memory_growth * one.peak_megabytes
        )


def on_all_cores(way: str, *arguments: object, output: Path) -> tuple[float, float]:
    """Wall seconds, and the peak MB of all its processes, each with its share of shared pages."""
    command = [sys.executable, "-c", _PROGRAM.format(_PREAMBLES[way]), *map(str, arguments)]
    started, peak = time.perf_counter(), 0
    with output.open("w") as file, psutil.Popen(command, stdout=file, cwd=ROOT) as process:
        pidfd = os.pidfd_open(process.pid)
        while not select.select([pidfd], [], [], _SAMPLE_SECONDS)[0]:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                peak = max(peak, sum(member.memory_full_info().pss for member in family))
        os.close(pidfd)
        if process.wait():
            sys.exit(f"failed: {' '.join(command)}")
    return time.perf_counter() - started, peak / 2**20


def jobs(folder: Path, report: Report) -> None:
    """Whole processes, start-up included. The runs take turns, and each one's fastest counts."""
    model, _ = built(corpus_file(), folder)
    runs = [("forks", 1), ("forks", 2), ("threads", 2)]
    for times in (1, 5):
        files = listed(clean_recordings() * times, folder / "files.txt")
        usages, outputs = {run: [] for run in runs}, set()
        for way, count in runs * ROUNDS:
            arguments = "decode", model, files, "--json", "--jobs", count
            usages[way, count].append(on_all_cores(way, *arguments, output=folder / "results"))
            outputs.add((folder / "results").read_bytes())
        name = f"{times * len(clean_recordings())} files"
        (seconds, megabytes), *others = (min(usages[run]) for run in runs)
        report.figure(f"{name}, 1 job: seconds", seconds)
        report.figure(f"{name}, 1 job: PSS, MB", megabytes)
        for (way, _), (seconds_of_2, pss_of_2) in zip(runs[1:], others, strict=True):
            target = 1.7 if way == "forks" and times > 1 else None
            report.figure(f"{name}, 2 {way}: throughput / 1 job's", seconds / seconds_of_2, target)
            report.figure(f"{name}, 2 {way}: PSS / 1 job's", pss_of_2 / megabytes, at_most=1.5)
        report.figure(f"{name}: different outputs", len(outputs), at_most=1)


def whisper(folder: Path, report: Report) -> None:
    """Its weights are most of a process's memory, so a second job shows whether they are shared."""
    run_module("semdec", "build", corpus_file(), "-o", model := folder / "whisper.semdec")
    arguments = "decode", model, listed(clean_recordings(), folder / "files.txt"), "--jobs"
    one, two = (on_all_cores("forks", *arguments, n, output=folder / "results") for n in (1, 2))
    report.figure("with Whisper, 1 job: PSS, MB", one[1])
    report.figure("with Whisper, 2 forks: throughput / 1 job's", one[0] / two[0])
    report.figure("with Whisper, 2 forks: PSS / 1 job's", two[1] / one[1], at_most=1.5)


def main() -> None:
    parts = {part.__name__: part for part in (jobs, whisper, vocabulary, audio)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="default: all")
    chosen, report = parser.parse_args().part, Report()
    for name in [chosen] if chosen else parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), report)
    report.exit()


if __name__ == "__main__":
    main()
