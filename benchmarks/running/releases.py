"""Running a task through the command line of an earlier release, or of this tree.

A release's source, models and results are kept in ``build/releases``, since they never change.
"""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.barista import noisy_recordings
from benchmarks.regression import Tree, exported
from benchmarks.running.harness import ROOT
from benchmarks.tasks.cases import Frame, Task, frame_in_json, written

RELEASES = ("3c3b5c1", "047c733")
FOLDER = ROOT / "build" / "releases"


def in_kitchen(task: Task, snr: float) -> Task:
    (folder := FOLDER / f"kitchen-{snr:g}").mkdir(parents=True, exist_ok=True)
    mixes = noisy_recordings([case.audio for case in task.cases], snr, folder)
    cases = [replace(case, audio=mix) for case, mix in zip(task.cases, mixes, strict=True)]
    return replace(task, name=f"{task.name}, kitchen at {snr:g} dB", cases=cases)


def release_tree(commit: str) -> Tree:
    FOLDER.mkdir(parents=True, exist_ok=True)
    return Tree(folder) if (folder := FOLDER / commit).is_dir() else exported(commit, folder)


def release_model(commit: str, task: Task) -> Path:
    tree = release_tree(commit)
    flags = ["--text-only"] * task.is_typed + ["--language", task.language] * (
        task.language != "en"
    )
    if not (model := tree.root / _file_name(task.source.name, *flags, "semdec")).exists():
        tree.run("build", task.source, "-o", model, *flags)
    return model


def release_frames(commit: str, task: Task, flags: Sequence[str] = ()) -> list[Frame | None]:
    """Returns what a release makes of each case, with a model that it built."""
    tree = release_tree(commit)
    if not (
        kept := tree.root / _file_name(task.name, *flags, "typed" if task.is_typed else "", "jsonl")
    ).exists():
        kept.write_bytes(output_of(tree, release_model(commit, task), task, flags))
    return frames_in(kept.read_bytes())


def output_of(tree: Tree, model: Path, task: Task, flags: Sequence[str] = ()) -> bytes:
    if not task.is_typed:
        return tree.run("decode", model, *(c.audio for c in task.cases), "--json", *flags).output
    lines = written(_file_name(task.name, "txt"), "".join(f"{c.said}\n" for c in task.cases))
    return tree.run("parse", model, lines, "--json", *flags).output


def frames_in(output: bytes) -> list[Frame | None]:
    return [frame_in_json(json.loads(line)) for line in output.splitlines()]


def _file_name(*parts: str) -> str:
    return ".".join(re.sub(r"\W+", "-", part).strip("-") for part in parts if part)
