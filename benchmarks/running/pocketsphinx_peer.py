"""PocketSphinx as a whole process: ``GRAMMAR FILE...`` to a transcript a line."""

from __future__ import annotations

import sys
from pathlib import Path

import soundfile
from pocketsphinx import Decoder

# With a grammar, its default settings are several times slower, and less accurate.
TUNED = {"bestpath": False, "beam": 1e-80, "pbeam": 1e-80, "wbeam": 1e-60}


def recognise(decoder: Decoder, file: Path) -> str:
    samples, _ = soundfile.read(file, dtype="int16")
    decoder.start_utt()
    decoder.process_raw(samples.tobytes(), full_utt=True)
    decoder.end_utt()
    hypothesis = decoder.hyp()
    return hypothesis.hypstr if hypothesis else ""


def main() -> None:
    grammar, *files = sys.argv[1:]
    kind = "fsg" if grammar.endswith(".fsg") else "jsgf"
    decoder = Decoder(loglevel="FATAL", **{kind: grammar}, **TUNED)
    for file in files:
        print(recognise(decoder, Path(file)))


if __name__ == "__main__":
    main()
