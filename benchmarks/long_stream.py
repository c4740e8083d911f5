"""An hour in one stream, of joined barista recordings or of kitchen noise: memory and accuracy."""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile

import semdec
from benchmarks.barista import clean_recordings, kitchen_noise
from benchmarks.running.harness import Report, run_module
from benchmarks.spotting import BARISTA, command_of, strict

RATE, HOUR, MINUTE = 16000, 3600, 60


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20


def stream_an_hour(
    model: semdec.Model, pieces: Iterable[np.ndarray], report: Report
) -> tuple[list[semdec.Event], list[float]]:
    """The finals, and when each piece ended."""
    stream, finals, ends, sizes = model.stream(RATE), [], [0.0], []
    started = time.process_time()
    for piece in cycle(pieces):
        for first in range(0, len(piece), RATE):
            finals += [event for event in stream.feed(piece[first : first + RATE]) if event.result]
        ends.append(ends[-1] + len(piece) / RATE)
        if ends[-1] >= MINUTE:
            sizes.append(resident_megabytes())
        if ends[-1] >= HOUR:
            break
    report.figure("CPU, seconds", time.process_time() - started)
    report.figure("memory after a minute, MB", sizes[0])
    report.figure("most memory after that, MB", max(sizes), at_most=1.1 * sizes[0])
    report.figure("growth, MB", max(sizes) - sizes[0])
    report.figure("finals", len(finals))
    return finals + stream.finish(), ends[1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speech", "noise"])
    part, report = parser.parse_args().part, Report()
    with tempfile.TemporaryDirectory() as folder:  # built elsewhere, to leave no spare memory here
        file = Path(folder) / "coffee.semdec"
        run_module("semdec", "build", BARISTA / "text" / "train-432.yml", "-o", file)
        model = semdec.load(file)
    if part == "noise":
        finals, _ = stream_an_hour(model, np.array_split(kitchen_noise().astype("f4"), 50), report)
        report.figure("commands", sum(final.result.status == "ok" for final in finals))
        report.exit()

    files = clean_recordings()
    pieces = [soundfile.read(file, dtype="int16")[0] for file in files]
    finals, ends = stream_an_hour(model, pieces, report)
    report.figure("recordings", len(ends))
    commands = [final for final in finals if final.result.status == "ok"]
    middles = [(c.result.words[0].start + c.result.words[-1].end) / 2 for c in commands]
    owners = np.searchsorted(ends, middles)
    joined = [
        command_of(file.stem, [commands[n] for n in np.flatnonzero(owners == number)])
        for number, file in enumerate(files)
    ]
    whole = strict(list(model.decode_all(files)))
    report.figure("whole files: strict, %", whole)
    report.figure("joined, first time through: strict, %", strict(joined), at_least=whole - 2)
    report.exit()


if __name__ == "__main__":
    main()
