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
    """The token that starts a transcript. The fields below are tokens too."""
    end: int
    """The end-of-text token. All text tokens come before it."""
    no_speech: int
    languages: dict[str, int]
    """Each language's token, by its code. Empty for an English-only network."""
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
        """Rebuilds it from a file. Raises ValueError, KeyError or TypeError if it is damaged."""
        config = checked_record(WhisperSettings, settings)
        embedding = arrays["decoder/embedding"]
        count = checked_array(embedding, np.int8, "tokens", config.width, None).shape[1]
        checked_array(arrays["decoder/embedding.scale"], np.float32, "token scales", count)
        checked_array(arrays["token_positions"], np.float32, "positions", None, config.width)
        checked_array(arrays["frame_positions"], np.float32, "positions", 1500, config.width)
        for name in ("encoder", "decoder", "token_text"):
            checked_array(arrays[name], np.uint8, name, None)
        lengths = checked_array(arrays["token_lengths"], np.uint8, "token lengths", config.end)
        if lengths.sum() != len(arrays["token_text"]):
            raise ValueError("Whisper's tokens do not fit their text")
        named = [config.start, config.end, config.no_speech, *config.languages.values()]
        if not all(0 <= token < count for token in (*named, *config.task, *config.suppressed)):
            raise ValueError("one of Whisper's tokens is out of range")
        sizes = config.mel_bands, config.heads, config.decoder_layers
        if not all(0 < size <= 256 for size in sizes) or config.width % config.heads:
            raise ValueError("Whisper's sizes are out of range")
        return cls(config, arrays)

    @property
    def metadata(self) -> dict[str, Any]:
        return asdict(self.settings)
