"""The time and memory of whole processes, beside the last release's, which always asked Whisper."""

from __future__ import annotations

import tempfile
from pathlib import Path
from statistics import median
from unittest.mock import patch

import semdec
from benchmarks.barista import clean_recordings, noisy_recordings
from benchmarks.running.harness import NO_WHISPER, ROOT, Report, data_folder, percent, run_module
from benchmarks.running.releases import RELEASES, release_tree
from semdec.decode.whisper.search import WhisperSearch


def ratios(
    source: Path, flags: tuple[str, ...], files: list[Path], runs: int, folder: Path
) -> tuple[float, float]:
    """Returns our CPU time and memory over the release's. The two take turns."""
    sides = {ROOT: folder / "new", release_tree(RELEASES[-1]).root: folder / "old"}
    for root, model in sides.items():
        run_module("semdec", "build", source, *flags, "-o", model, root=root)
        run_module("semdec", "decode", model, files[0], root=root)  # fills the kernel cache
    usages = [
        [run_module("semdec", "decode", m, *files, "--json", root=r) for r, m in sides.items()]
        for _ in range(runs)
    ]
    return (
        median(new.cpu_seconds / old.cpu_seconds for new, old in usages),
        median(new.peak_megabytes / old.peak_megabytes for new, old in usages),
    )


def share_settled(model: semdec.Model, files: list[Path]) -> float:
    propose = WhisperSearch.propose
    with patch.object(WhisperSearch, "propose", autospec=True, side_effect=propose) as asked:
        list(model.decode_all(files))
    return percent(1 - asked.call_count / len(files))


def main() -> None:
    report, clean = Report(), clean_recordings()
    corpus, examples = data_folder("barista") / "text" / "train-432.yml", ROOT / "examples"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        time, memory = ratios(examples / "home.yml", (), [examples / "dim.wav"], 7, folder)
        report.figure("one short file: our time / the release's", time, at_most=0.7)
        report.figure("one short file: our memory / the release's", memory, at_most=0.7)
        time, _ = ratios(corpus, NO_WHISPER, clean, 3, folder)
        report.figure("clean barista, --whisper none: times as fast", 1 / time, 1.25)
        time, _ = ratios(corpus, (), clean, 1, folder)
        report.figure("clean barista: times as fast", 1 / time, 2.2)
        model = semdec.load(folder / "new")
        for what, files in {"clean": clean, "12 dB": noisy_recordings(clean, 12, folder)}.items():
            report.figure(f"{what}: settled without Whisper, %", share_settled(model, files))
    report.exit()


if __name__ == "__main__":
    main()
