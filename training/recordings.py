"""The recordings that the denoiser is trained on. All may be used with no condition but credit."""

from __future__ import annotations

from pathlib import Path

from benchmarks.running.harness import data_folder
from benchmarks.sound.degrading import noise_files
from benchmarks.tasks.trust_tasks import librispeech, speaker_number, speechocean


def speech() -> list[tuple[Path, str]]:
    """Returns recordings and their words, less those that acceptance is fitted on."""
    books, learners = data_folder("librispeech"), data_folder("speechocean")
    lines = (line.split(maxsplit=1) for line in (books / "text").read_text().splitlines())
    rows = (line.split("\t") for line in (learners / "text.tsv").read_text().splitlines())
    read = [(books / f"{id}.opus", said) for id, said in lines]
    read += [(learners / f"{row[0]}.opus", row[3]) for row in rows]
    kept_aside = {case.audio for task in (librispeech(), speechocean()) for case in task.cases}
    words = [
        (file, file.name.partition("_")[0] if "_" in file.parent.name else file.parent.name)
        for file in sorted(data_folder("speech-commands").glob("*/*.flac"))
        if speaker_number(file) % 4 == 0
    ]
    return [(file, said.lower()) for file, said in read if file not in kept_aside] + words


def noise() -> list[Path]:
    """Returns half of the noise recordings. The other half is kept for measuring."""
    return noise_files()[::2]
