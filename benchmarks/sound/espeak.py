"""Synthetic speech in other languages. eSpeak NG is robotic, so Whisper finds it hard."""

from __future__ import annotations

import subprocess
import zlib
from pathlib import Path

_VARIANTS = ("", "+m3", "+f3", "+m1", "+klatt")


def speak(text: str, language: str, folder: Path) -> Path:
    code = zlib.crc32(text.encode())
    voice, file = language + _VARIANTS[code % len(_VARIANTS)], folder / f"espeak-{code:08x}.wav"
    subprocess.run(["espeak-ng", "-v", voice, "-s", "140", "-w", file, text], check=True)
    return file
