"""Check that this tree gives the same output as an earlier commit, and compare their speed.

Both trees build each model and run it through the command line. This tree also runs the earlier
one's model. The exit status is 1 if any output differs; times are only reported.
"""

from __future__ import annotations

import argparse
import json
import os
import resource
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile

from benchmarks.barista import clean_recordings, noisy_recordings
from benchmarks.running.harness import ROOT, Report, data_folder, speak
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

_SNR_DB = 12
_MOST_NOISY, _MOST_SPOKEN, _MOST_STREAMED = 100, 100, 20
_START_UP_RUNS = 5
_SHORT_FILE = ROOT / "examples" / "dim.wav"

Arguments = Sequence[object]


class Run(NamedTuple):
    output: bytes
    cpu_seconds: float


@dataclass(frozen=True)
class Tree:
    """A copy of semdec's source."""

    root: Path
    build_flags: Sequence[str] = ()

    def run(self, *arguments: object) -> Run:
        command = [sys.executable, "-m", "semdec", *map(str, arguments)]
        env = os.environ | {"PYTHONPATH": str(self.root)}  # ahead of any installed semdec
        before = _children_cpu_seconds()
        done = subprocess.run(command, cwd=self.root, env=env, capture_output=True)
        if done.returncode:
            sys.exit(f"failed in {self.root}: {shlex.join(command[:6])} …\n{done.stderr.decode()}")
        return Run(done.stdout, _children_cpu_seconds() - before)

    def build(self, source: Path, model: Path) -> Run:
        return self.run("build", source, "-o", model, *self.build_flags)


class Case(NamedTuple):
    name: str
    command: str
    inputs: Sequence[Path]


class Task(NamedTuple):
    name: str
    source: Path
    cases: Sequence[Case]


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def exported(commit: str, folder: Path) -> Tree:
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        sys.exit(f"cannot export {commit}: {archive.stderr.decode().strip()}")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    if not (folder / "semdec" / "__main__.py").is_file():  # or an installed copy would stand in
        sys.exit(f"{commit} has no semdec command")
    return Tree(folder)


def barista_tasks(folder: Path, limit: int | None) -> Iterator[Task]:
    text, clean = data_folder("barista") / "text", clean_recordings()[:limit]
    noisy = noisy_recordings(clean[:_MOST_NOISY], _SNR_DB, folder)
    sentences = [
        " ".join(a.words) for a in read_annotations(text / "train-432.yml", English()).values()
    ]
    cases = [
        Case("decode", "decode", clean),
        Case(f"decode at {_SNR_DB} dB", "decode", noisy),
        Case("listen", "listen", [_joined(clean, folder / "clean-stream.wav")]),
        Case(f"listen at {_SNR_DB} dB", "listen", [_joined(noisy, folder / "noisy-stream.wav")]),
        Case("parse", "parse", [_typed(sentences[:limit], folder)]),
    ]
    yield Task("barista grammar", text / "barista.jsgf", cases)
    yield Task("barista SSLM", text / "train-432.yml", cases)


def atis_tasks(folder: Path, limit: int | None) -> Iterator[Task]:
    references = read_annotations(data_folder("atis") / "test", English()).values()
    sentences = [" ".join(reference.words) for reference in islice(references, limit)]
    spoken = [speak(text, n, folder) for n, text in enumerate(sentences[:_MOST_SPOKEN])]
    cases = [
        Case("decode", "decode", spoken),
        Case("listen", "listen", [_joined(spoken, folder / "stream.wav")]),
        Case("parse", "parse", [_typed(sentences, folder)]),
    ]
    yield Task("ATIS", data_folder("atis") / "train", cases)


TASKS = {"barista": barista_tasks, "atis": atis_tasks}


def _typed(sentences: Sequence[str], folder: Path) -> Path:
    (file := folder / "typed.txt").write_text("".join(f"{text}\n" for text in sentences))
    return file


def _joined(files: Sequence[Path], stream: Path) -> Path:
    """One recording of the first few files, with a pause of a second after each."""
    parts = []
    for file in files[:_MOST_STREAMED]:
        samples, rate = soundfile.read(file)
        parts += [samples, np.zeros(rate)]
    soundfile.write(stream, np.concatenate(parts), rate, "PCM_16")
    return stream


def first_difference(old: bytes, new: bytes, ignored: Collection[str] = ()) -> str | None:
    """Lines are compared as bytes or, if fields are `ignored`, as JSON without those."""
    if not old:
        return "the old tree printed nothing"
    lines = zip_longest(old.splitlines(keepends=True), new.splitlines(keepends=True), fillvalue=b"")
    for number, pair in enumerate(lines, start=1):
        was, now = (_without_fields(line, ignored) for line in pair)
        if was != now:
            was_text, now_text = (line.decode().rstrip() or "(nothing)" for line in (was, now))
            return f"line {number}\n  old: {was_text}\n  new: {now_text}"
    return None


def _without_fields(line: bytes, ignored: Collection[str]) -> bytes:
    def kept(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {name: value for name, value in pairs if name not in ignored}

    if not (ignored and line.strip()):
        return line
    return json.dumps(json.loads(line, object_pairs_hook=kept)).encode()


class Comparison:
    def __init__(self, old: Tree, new: Tree, folder: Path, ignored: Collection[str]) -> None:
        self._old, self._new, self._ignored = old, new, ignored
        self._old_model, self._new_model = folder / "old.semdec", folder / "new.semdec"
        self._sides = (old, self._old_model), (new, self._new_model)
        self._report = Report()
        self.differences = 0

    def time_help(self) -> None:
        self._start_up("--help", ["--help"], ["--help"])

    def compare(self, task: Task) -> None:
        for tree, model in self._sides:  # fills the caches of the kernels that a build needs
            tree.build(task.source, model)
        self._ratio(f"{task.name}: build", *(t.build(task.source, m) for t, m in self._sides))
        for case in task.cases:
            self._compare_case(f"{task.name}: {case.name}", case)
        short = (["decode", model, _SHORT_FILE] for _, model in self._sides)
        self._start_up(f"{task.name}: one short file", *short)

    def _compare_case(self, name: str, case: Case) -> None:
        def run(tree: Tree, model: Path, inputs: Sequence[Path]) -> Run:
            return tree.run(case.command, model, *inputs, "--json")

        for side in self._sides:  # fills the kernel caches
            run(*side, case.inputs[:3])
        old, new = (run(*side, case.inputs) for side in self._sides)
        self._check(name, old, new)
        self._check(f"{name}, old model", old, run(self._new, self._old_model, case.inputs))
        self._ratio(name, old, new)

    def _check(self, name: str, old: Run, new: Run) -> None:
        difference = first_difference(old.output, new.output, self._ignored)
        self.differences += difference is not None
        same = f"{len(old.output.splitlines())} lines, the same"
        print(f"{name}: {f'DIFFERENT: {difference}' if difference else same}", flush=True)

    def _start_up(self, name: str, old: Arguments, new: Arguments) -> None:
        """The quickest of a few runs. The trees take turns, so that other load hits both alike."""
        runs = [(self._old.run(*old), self._new.run(*new)) for _ in range(_START_UP_RUNS)]
        quickest = (min(side, key=lambda run: run.cpu_seconds) for side in zip(*runs, strict=True))
        self._ratio(name, *quickest)

    def _ratio(self, name: str, old: Run, new: Run) -> None:
        label = f"{name}: CPU / old {old.cpu_seconds:.2f} s"
        self._report.figure(label, new.cpu_seconds / old.cpu_seconds)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the earlier commit, tag or branch")
    parser.add_argument("--only", choices=TASKS, help="run one data set")
    parser.add_argument("--limit", type=int, metavar="N", help="use N inputs of each kind")
    parser.add_argument(
        "--new-build-flags",
        type=shlex.split,
        default=[],
        metavar="FLAGS",
        help="for this tree's builds only; write it as --new-build-flags='--flag value'",
    )
    parser.add_argument(
        "--ignore-fields",
        type=lambda names: names.split(","),
        default=[],
        metavar="A,B",
        help="leave these JSON fields out of the comparison, at any depth",
    )
    arguments = parser.parse_args()
    if arguments.limit is not None and arguments.limit < 1:
        parser.error("--limit must be 1 or more")
    return arguments


def main() -> None:
    arguments = _arguments()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old, new = exported(arguments.commit, folder / "old"), Tree(ROOT, arguments.new_build_flags)
        comparison = Comparison(old, new, folder, arguments.ignore_fields)
        comparison.time_help()
        for data_set in [arguments.only] if arguments.only else TASKS:
            (inputs := folder / data_set).mkdir()
            for task in TASKS[data_set](inputs, arguments.limit):
                comparison.compare(task)
    if comparison.differences:
        sys.exit(f"{comparison.differences} outputs differ from {arguments.commit}'s")
    print(f"all outputs are the same as {arguments.commit}'s")


if __name__ == "__main__":
    main()
