"""Audio that libsndfile cannot open by itself: headerless telephone files, and phones' formats."""

from __future__ import annotations

import importlib.util
import io
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

from semdec.errors import SemdecError, how_to_install
from semdec.results import Seconds

_RATE, _SAMPLE_BYTES = 16_000, 4
# In a pause, AMR sends tiny frames that FFmpeg refuses. Each stands for 20 ms.
_AMR_PAUSE_BYTES, _AMR_FRAME_BYTES = 6, _RATE // 50 * _SAMPLE_BYTES
_HEADERLESS = {
    **dict.fromkeys([".ulaw", ".ul", ".mulaw", ".pcmu"], ("ULAW", 8000)),
    **dict.fromkeys([".alaw", ".al", ".pcma"], ("ALAW", 8000)),
    **{f".sln{name}": ("PCM_16", 1000 * (name or 8)) for name in (12, 16, 24, 32, 48)},
    ".sln": ("PCM_16", 8000),
    ".gsm": ("GSM610", 8000),
}
# FFmpeg is told which it is. Left to guess, it would also follow playlists onto the network.
_SIGNS = {
    "mov": rb"....ftyp",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "amr": rb"#!AMR",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "asf": rb"\x30\x26\xb2\x75",
}
SUFFIXES = {*_HEADERLESS, ".3gp", ".aac", ".amr", ".m4a", ".mka", ".mp4", ".webm", ".wma"}


def headerless_layout(path: Path, head: bytes) -> dict[str, Any] | None:
    """Returns `soundfile`'s arguments for a headerless file, known by its suffix, or None."""
    if head.startswith(b"RIFF") or not (found := _HEADERLESS.get(path.suffix.lower())):
        return None
    return _layout(*found)


def container_of(head: bytes) -> str | None:
    return next((name for name, sign in _SIGNS.items() if re.match(sign, head, re.DOTALL)), None)


def decoded(path: Path, container: str, longest: Seconds) -> tuple[io.BytesIO, dict[str, Any]]:
    """Returns raw samples and their layout, decoded by FFmpeg up to `longest` seconds."""
    if importlib.util.find_spec("av"):
        data = _by_library(path, container, longest)
    elif program := shutil.which("ffmpeg"):
        data = _by_program(program, path, container, longest)
    else:
        raise SemdecError(f"this format needs ffmpeg, or {how_to_install('audio')}")
    return io.BytesIO(data), _layout("FLOAT", _RATE)


def _layout(subtype: str, rate: int) -> dict[str, Any]:
    endian = "LITTLE" if subtype in ("PCM_16", "FLOAT") else "FILE"
    return {
        "format": "RAW",
        "subtype": subtype,
        "samplerate": rate,
        "channels": 1,
        "endian": endian,
    }


def _by_library(path: Path, container: str, longest: Seconds) -> bytes:
    import av

    data, resampler = bytearray(), av.AudioResampler("flt", "mono", _RATE)
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", container, metadata_errors="ignore") as media,
        ):
            if not media.streams.audio:
                raise SemdecError("it has no sound track")
            for packet in media.demux(audio=0):
                if (
                    not packet.stream.codec_context.name.startswith("amr")
                    or packet.size > _AMR_PAUSE_BYTES
                ):
                    parts = (part for f in packet.decode() for part in resampler.resample(f))
                    data += b"".join(part.to_ndarray().tobytes() for part in parts)
                elif packet.size:
                    data += bytes(_AMR_FRAME_BYTES)
                if len(data) > longest * _RATE * _SAMPLE_BYTES:
                    break
        return bytes(data) + b"".join(p.to_ndarray().tobytes() for p in resampler.resample(None))
    except (av.FFmpegError, ValueError) as error:
        raise SemdecError(f"not readable as audio: {getattr(error, 'strerror', error)}") from error


def _by_program(program: str, path: Path, container: str, longest: Seconds) -> bytes:
    source = ["-protocol_whitelist", "file", "-f", container, "-i", f"file:{path}"]
    output = ["-vn", "-af", "aresample=async=1:min_hard_comp=0.01", "-t", str(longest)]
    output += ["-ac", "1", "-ar", str(_RATE), "-f", "f32le", "-"]
    done = subprocess.run(
        [program, "-nostdin", "-v", "error", *source, *output], capture_output=True
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise SemdecError(f"not readable as audio: {cause[:200]}")
    return done.stdout
