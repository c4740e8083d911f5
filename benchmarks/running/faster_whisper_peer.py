"""faster-whisper base in 8 bits as a whole process: ``FOLDER FILE...`` to a transcript a line.

It needs ``pip install faster-whisper``. With no files, it converts the network into FOLDER.
"""

from __future__ import annotations

import sys

import soundfile


def main() -> None:
    folder, *files = sys.argv[1:]
    if not files:
        from ctranslate2.converters import TransformersConverter

        converter = TransformersConverter("openai/whisper-base", copy_files=["tokenizer.json"])
        converter.convert(folder, quantization="int8", force=True)
        return
    # ctranslate2 imports these if they are installed, which its users need not wait for.
    sys.modules.update(torch=None, transformers=None)
    from faster_whisper import WhisperModel

    model = WhisperModel(folder, "cpu", compute_type="int8", cpu_threads=1)
    for file in files:
        segments, _ = model.transcribe(soundfile.read(file, dtype="float32")[0], language="en")
        print(" ".join(segment.text.strip() for segment in segments))


if __name__ == "__main__":
    main()
