"""A converted Whisper, as a model file holds it."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from semdec.files.stored.archive import Arrays
from semdec.files.stored.stored_values import checked_array, checked_record


@dataclass(frozen=True)
class WhisperSettings:
    name: str
    mel_bands: int
    width: int
    heads: int
    decoder_layers: int
    start: int
    """The token that starts a transcript. Those that follow are tokens too."""
    end: int
    """All tokens of text come before it."""
    no_speech: int
    languages: dict[str, int]
    """By code. Empty for an English-only network."""
    task: list[int]
    """What follows the language: "transcribe", if there is a choice, and "no timestamps"."""
    suppressed: list[int]
    """Brackets, notes of music and the like, with which Whisper describes sounds."""

    def knows(self, language: str) -> bool:
        return language in (self.languages or ["en"])


@dataclass(frozen=True, eq=False)
class StoredWhisper:
    settings: WhisperSettings
    arrays: Arrays
    """Two ONNX graphs with no weights in them, their weights, and the text of each token."""

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: Arrays) -> StoredWhisper:
        """Raises ValueError, KeyError or TypeError if the parts are damaged."""
        own = checked_record(WhisperSettings, settings)
        embedding = checked_array(arrays["decoder/embedding"], np.int8, "tokens", own.width, None)
        count = embedding.shape[1]
        checked_array(arrays["decoder/embedding.scale"], np.float32, "token scales", count)
        checked_array(arrays["token_positions"], np.float32, "positions", None, own.width)
        checked_array(arrays["frame_positions"], np.float32, "positions", 1500, own.width)
        for name in ("encoder", "decoder", "token_text"):
            checked_array(arrays[name], np.uint8, name, None)
        lengths = checked_array(arrays["token_lengths"], np.uint8, "token lengths", own.end)
        if lengths.sum() != len(arrays["token_text"]):
            raise ValueError("Whisper's tokens do not fit their text")
        named = [own.start, own.end, own.no_speech, *own.languages.values(), *own.task]
        if not all(0 <= token < count for token in (*named, *own.suppressed)):
            raise ValueError("one of Whisper's tokens is out of range")
        sizes = own.mel_bands, own.heads, own.decoder_layers
        if not all(0 < size <= 256 for size in sizes) or own.width % own.heads:
            raise ValueError("Whisper's sizes are out of range")
        return cls(own, arrays)

    @property
    def metadata(self) -> dict[str, Any]:
        return asdict(self.settings)
