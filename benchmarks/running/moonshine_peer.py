"""Moonshine tiny-en as a whole process: ``FILE...`` to JSON lines of ids and transcripts.

It needs ``pip install moonshine-voice==0.0.73``, the last version whose wheel has the weights.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

import moonshine_voice
import soundfile


def main() -> None:
    weights = Path(moonshine_voice.__file__).parent / "assets" / "tiny-en"
    transcriber = moonshine_voice.Transcriber(weights, moonshine_voice.ModelArch.TINY)
    for file in map(Path, sys.argv[1:]):
        samples, rate = soundfile.read(file, dtype="float32")
        lines = transcriber.transcribe_without_streaming(samples.tolist(), rate).lines
        text = " ".join(line.text for line in lines)
        print(json.dumps({"id": file.stem, "text": text}), flush=True)


if __name__ == "__main__":
    main()
