"""Getting a sentence encoder: from a folder, or from Hugging Face."""

from __future__ import annotations

import logging
import re
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from semdec.building.options import BuildOptions
from semdec.errors import InputError, Place, SemdecError, os_cause
from semdec.files.hub import FetchError, fetched, kept_folder
from semdec.nlu.intent.sentence_encoder import SentenceEncoder

log = logging.getLogger(__name__)

DEFAULT_ENCODER = "Xenova/all-MiniLM-L6-v2"

_TOKENIZER = "tokenizer.json"
_NETWORKS = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model_quantized.onnx", "model.onnx")
_REPOSITORY = re.compile(r"[A-Za-z0-9]+(?:[._-][A-Za-z0-9]+)*")


def sentence_encoder_for(options: BuildOptions) -> SentenceEncoder | None:
    """None if the options want none, or if the default cannot be fetched."""
    if (name := options.sentence_encoder) == "none":
        return None
    if name and (folder := Path(name)).is_dir():
        return _read(folder, folder.resolve().name)
    owner, _, model = str(name or DEFAULT_ENCODER).partition("/")
    if not all(_REPOSITORY.fullmatch(part) and len(part) < 96 for part in (owner, model)):
        cause = f"not a folder, a name such as {DEFAULT_ENCODER}, or none"
        raise InputError(Place(str(name)), cause)
    try:
        return _from_hub(f"{owner}/{model}")
    except FetchError as error:
        if name:
            raise
        log.warning(
            "%s. Building without a sentence encoder: the model will understand fewer paraphrases. "
            "Build it again when online, or pass --sentence-encoder none to choose this",
            error,
        )
        return None


def default_is_at_hand() -> bool:
    return kept_folder(DEFAULT_ENCODER, (_TOKENIZER, _NETWORKS[0])) is not None


@lru_cache(maxsize=1)
def _from_hub(repository: str) -> SentenceEncoder:
    read = partial(_read, name=repository)
    small, large = ((_TOKENIZER, network) for network in _NETWORKS[:2])
    with suppress(InputError):
        if folder := kept_folder(repository, small) or kept_folder(repository, large):
            return read(folder)
    log.info("fetching %s from Hugging Face, once", repository)
    try:
        return fetched(repository, small, read)
    except FetchError:
        if repository == DEFAULT_ENCODER:
            raise
        return fetched(repository, large, read)


def _read(folder: Path, name: str) -> SentenceEncoder:
    network = next((file for own in _NETWORKS if (file := folder / own).is_file()), None)
    if network is None or not (folder / _TOKENIZER).is_file():
        cause = f"a sentence encoder needs {_TOKENIZER}, and one of {', '.join(_NETWORKS)}"
        raise InputError(Place(folder), cause)
    try:
        files = (np.fromfile(file, np.uint8) for file in (network, folder / _TOKENIZER))
        (encoder := SentenceEncoder(name, *files)).encode("a test")
    except OSError as error:
        raise InputError(Place(folder), os_cause(error)) from error
    except SemdecError as error:
        raise InputError(Place(folder), str(error)) from error
    return encoder
