"""Reading Whisper from a folder, as the `transformers` library saves it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.whisper.stored import WhisperSettings
from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, parse_json
from semdec.files.text.text_files import read_text
from semdec.files.weights.tensors import read_weights


@dataclass(frozen=True)
class Checkpoint:
    settings: WhisperSettings
    weights: dict[str, NDArray[np.float32]]
    encoder_layers: int
    alignment_heads: list[tuple[int, int]]
    """The (decoder layer, head) pairs whose attention follows the word being written."""
    tokens: list[bytes]


def read_checkpoint(folder: Path, name: str) -> Checkpoint:
    """Reads a checkpoint. Raises KeyError, TypeError or ValueError if it is not a Whisper."""
    config = _object(folder / "config.json")
    if (kind := config.get("model_type")) != "whisper":
        raise InputError(
            Place(folder / "config.json"), f"the model's type is {kind!r}, not whisper"
        )
    file = folder / "generation_config.json"
    generation = _object(file) if file.exists() else {}
    numbers = _token_numbers(folder)
    layers, heads = int(config["decoder_layers"]), int(config["decoder_attention_heads"])
    # A multilingual network has one token more before its special ones.
    is_multilingual = generation.get("is_multilingual", config["vocab_size"] >= 51865)
    start, end = numbers["<|startoftranscript|>"], numbers["<|endoftext|>"]
    codes = range(start + 1, numbers["<|translate|>"]) if is_multilingual else ()
    suppressed = generation.get("suppress_tokens") or config.get("suppress_tokens") or ()
    settings = WhisperSettings(
        name=name,
        mel_bands=int(config["num_mel_bins"]),
        width=int(config["d_model"]),
        heads=heads,
        decoder_layers=layers,
        start=start,
        end=end,
        no_speech=numbers.get("<|nospeech|>") or numbers["<|nocaptions|>"],
        languages={text[2:-2]: n for text, n in numbers.items() if n in codes},
        task=[numbers["<|transcribe|>"]] * is_multilingual + [numbers["<|notimestamps|>"]],
        suppressed=[int(token) for token in suppressed if 0 <= token < end],
    )
    # A distilled network may list the heads of its teacher, which had more layers.
    listed = [(int(layer), int(head)) for layer, head in generation.get("alignment_heads") or ()]
    if not listed or not all(0 <= layer < layers and 0 <= head < heads for layer, head in listed):
        listed = [(layer, head) for layer in range(layers // 2, layers) for head in range(heads)]
    texts, byte_of = {n: text for text, n in numbers.items()}, _bytes_by_character()
    tokens = [bytes(map(byte_of.__getitem__, texts[n])) for n in range(end)]
    return Checkpoint(
        settings, read_weights(folder, "model."), int(config["encoder_layers"]), listed, tokens
    )


def _object(file: Path) -> dict[str, Any]:
    return dict(expect(parse_json(read_text(file), Place(file)), dict, "the file", Place(file)))


def _token_numbers(folder: Path) -> dict[str, int]:
    if (folder / "tokenizer.json").exists():
        tokeniser = _object(folder / "tokenizer.json")
        added = {token["content"]: token["id"] for token in tokeniser["added_tokens"]}
        return dict(tokeniser["model"]["vocab"]) | added
    if not (folder / "vocab.json").exists():
        cause = "it has no tokenizer.json: copy that from the Whisper that it was tuned from"
        raise InputError(Place(folder), cause)
    return _object(folder / "vocab.json") | _object(folder / "added_tokens.json")


def _bytes_by_character() -> dict[str, int]:
    """Maps a tokeniser's characters to bytes. Unprintable bytes are written from U+0100 on."""
    printable = [*range(33, 127), *range(161, 173), *range(174, 256)]
    others = [byte for byte in range(256) if byte not in printable]
    return {chr(b): b for b in printable} | {chr(256 + n): b for n, b in enumerate(others)}
