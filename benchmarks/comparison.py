"""The papers' tables: on barista's human speech, or on ATIS spoken by flite and mixed with noise.

The reports stay in FOLDER, where a second run resumes.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from benchmarks.barista import clean_recordings, noisy_recordings
from benchmarks.running.harness import ROOT, Report, data_folder, speak
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

ATIS_SNR = 15
ATIS_SENTENCES = {"dev": 80, "test": 200}


def compare(corpus: Path, audio: Path, labels: Path, output: Path, *flags: object) -> str:
    command = [
        "compare",
        corpus,
        audio,
        "--labels",
        labels,
        "-o",
        output,
        *flags,
    ]
    table = subprocess.check_output([sys.executable, "-m", "semdec", *map(str, command)], text=True)
    return f"{output.name}\n{table}"


def barista(folder: Path, systems: str) -> Iterator[str]:
    data, noisy = data_folder("barista"), folder / "12dB"
    noisy.mkdir(exist_ok=True)
    audio = {"12dB": noisy_recordings(clean_recordings(), 12, noisy), "clean": clean_recordings()}

    def transcribe(name: str) -> None:
        if not (file := folder / f"moonshine-{name}.jsonl").exists():
            peer = [sys.executable, "-m", "benchmarks.running.moonshine_peer", *audio[name]]
            file.write_bytes(subprocess.check_output(peer, cwd=ROOT))

    def table(name: str, size: int) -> str:
        corpus, labels = data / "text" / f"train-{size}.yml", data / "data" / "label" / "label.json"
        flags = "--systems", systems, "--transcripts", f"moonshine={folder}/moonshine-{name}.jsonl"
        return compare(corpus, audio[name][0].parent, labels, folder / f"{name}-{size}", *flags)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(transcribe, audio))
        yield from pool.map(table, *zip(*product(audio, (432, 50)), strict=True))


def spoken_atis(split: str, folder: Path) -> list[dict[str, object]]:
    """Evenly spaced sentences, as noisy recordings in ``folder/split``. Returns their labels."""
    references = list(read_annotations(data_folder("atis") / split, English()).values())
    chosen = references[:: len(references) // ATIS_SENTENCES[split]][: ATIS_SENTENCES[split]]
    for name in ("clean", split):
        (folder / name).mkdir(exist_ok=True)
    first = 1000 * (split == "dev")
    files = [speak(" ".join(r.words), n, folder / "clean") for n, r in enumerate(chosen, first)]
    noisy_recordings(files, ATIS_SNR, folder / split)
    return [
        {
            "id": file.stem,
            "text": " ".join(reference.words),
            "intent": reference.intent,
            "slots": [{"name": s.name, "text": " ".join(s.text)} for s in reference.slots],
            "words": [
                {"word": w, "label": x}
                for w, x in zip(reference.words, reference.labels, strict=True)
            ],
        }
        for file, reference in zip(files, chosen, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["barista", "atis"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--systems", default="papers", help="as for `semdec compare`")
    arguments, report, started = parser.parse_args(), Report(), time.perf_counter()
    (folder := arguments.folder.absolute()).mkdir(parents=True, exist_ok=True)
    if arguments.task == "barista":
        print(*barista(folder, arguments.systems), sep="\n")
    else:
        records = spoken_atis("dev", folder) + spoken_atis("test", folder)
        (labels := folder / "labels.jsonl").write_text("\n".join(map(json.dumps, records)))
        corpus, flags = (
            data_folder("atis") / "train",
            ["--dev-audio", folder / "dev", "--systems", arguments.systems],
        )
        print(compare(corpus, folder / "test", labels, folder / "synthetic-atis", *flags))
    minutes = (time.perf_counter() - started) / 60
    report.figure("minutes", minutes, at_most=15 if arguments.task == "barista" else None)
    report.exit()


if __name__ == "__main__":
    main()
