"""Finding the data, timing whole processes, and printing figures beside their targets."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from semdec import Result
from semdec.errors import Place
from semdec.evaluate.measures import Measures, measure, pair_up
from semdec.evaluate.references import Annotation, annotation_from, read_annotations
from semdec.languages.english.language import English

ROOT = Path(__file__).parents[2]
VOICES = ("awb", "kal16", "rms", "slt")
NO_WHISPER = ("--whisper", "none")


def data_folder(name: str) -> Path:
    folder = Path(os.environ.get("SEMDEC_DATA", ROOT.parent / "shared" / "data")) / name
    if not folder.is_dir():
        sys.exit(f"{folder} not found; set SEMDEC_DATA to the folder that holds {name}")
    return folder


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float


def run_module(
    module: str, *arguments: object, output: Path = Path(os.devnull), root: Path = ROOT
) -> Usage:
    """Run ``python -m module`` on one core, from start to exit, in the source tree `root`."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    core = max(os.sched_getaffinity(0))
    started = time.perf_counter()
    with output.open("w") as file, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            command,
            stdout=file,
            stderr=errors,
            cwd=root,
            # An installed copy has bytecode.
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPATH": str(root)},
            preexec_fn=lambda: os.sched_setaffinity(0, {core}),
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            errors.seek(0)
            sys.exit(f"failed: {' '.join(command)}\n{errors.read()}")
    wall = time.perf_counter() - started
    return Usage(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def speak(text: str, number: int, folder: Path) -> Path:
    """Synthetic speech from flite, whose four 16 kHz voices take turns by `number`."""
    if not shutil.which("flite"):
        sys.exit("this benchmark needs flite")
    file, voice = folder / f"{number}.wav", VOICES[number % len(VOICES)]
    subprocess.run(
        ["flite", "-voice", voice, "-t", " ".join(English().spoken_words(text)), "-o", file],
        check=True,
    )
    return file


def measured(results: Iterable[Result], references: dict[str, Annotation]) -> Measures:
    found = {
        result.id: annotation_from(result.to_dict(), Place(result.id), English())
        for result in results
    }
    return measure(pair_up(references, found))


def scored(results: Path, labels: Path) -> Measures:
    return measure(
        pair_up(read_annotations(labels, English()), read_annotations(results, English()))
    )


def percent(share: float | None) -> float:
    assert share is not None
    return 100 * share


class Report:
    def __init__(self) -> None:
        self.missed = 0

    def figure(
        self, name: str, value: float, at_least: float | None = None, at_most: float | None = None
    ) -> None:
        target = ""
        if at_least is not None or at_most is not None:
            is_met = (at_least is None or value >= at_least) and (
                at_most is None or value <= at_most
            )
            bound = f"at least {at_least:.4g}" if at_most is None else f"at most {at_most:.4g}"
            target = f"{bound}: {'met' if is_met else 'MISSED'}"
            self.missed += not is_met
        print(f"{name:58} {value:10.2f}  {target}".rstrip(), flush=True)

    def exit(self) -> None:
        sys.exit(1 if self.missed else 0)
