"""Getting a sentence encoder: from a folder, or from Hugging Face."""

from __future__ import annotations

import logging
import re
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.building.options import BuildOptions
from semdec.errors import InputError, Place, SemdecError, os_cause
from semdec.files.archive import read_archive
from semdec.files.cache import cache_file, keep
from semdec.files.hub import FetchError, fetched, kept_folder
from semdec.languages.language import Language
from semdec.languages.registry import DEFAULT_LANGUAGE
from semdec.nlu.intent.sentence_encoder import SentenceEncoder

log = logging.getLogger(__name__)

DEFAULT_ENCODER = "Xenova/all-MiniLM-L6-v2"
MULTILINGUAL_ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"

_TOKENIZER = "tokenizer.json"
_NETWORKS = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model_quantized.onnx", "model.onnx")
_UNCONVERTED = (_TOKENIZER, "config.json", "model.safetensors")
# Raise this when the conversion changes, so that caches are made again.
_CONVERSION = 1
_REPOSITORY = re.compile(r"[A-Za-z0-9]+(?:[._-][A-Za-z0-9]+)*")


def sentence_encoder_for(
    options: BuildOptions, language: Language = DEFAULT_LANGUAGE
) -> SentenceEncoder | None:
    """None if the options want none, or if the default cannot be fetched."""
    if (name := options.sentence_encoder) == "none":
        return None
    if name and (folder := Path(name)).is_dir():
        return _read(folder, folder.resolve().name)
    default = DEFAULT_ENCODER if language == DEFAULT_LANGUAGE else MULTILINGUAL_ENCODER
    owner, _, model = str(name or default).partition("/")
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
    file = cache_file(f"{repository.replace('/', '--')}-{_CONVERSION}")
    with suppress(InputError, KeyError):
        _, arrays = read_archive(file)
        return SentenceEncoder(repository, arrays["network"], arrays["tokenizer"])
    log.info("fetching %s from Hugging Face, once", repository)
    if repository == DEFAULT_ENCODER:
        return fetched(repository, small, read)
    # The multilingual one's own export would make each model four times as large.
    for names in () if repository == MULTILINGUAL_ENCODER else (small, large):
        with suppress(FetchError):
            return fetched(repository, names, read)
    encoder = fetched(repository, _UNCONVERTED, read)
    keep(file, {}, {"network": encoder.network, "tokenizer": encoder.tokenizer}, repository)
    return encoder


def _read(folder: Path, name: str) -> SentenceEncoder:
    network = next((file for own in _NETWORKS if (file := folder / own).is_file()), None)
    if not ((network or (folder / _UNCONVERTED[-1]).is_file()) and (folder / _TOKENIZER).is_file()):
        networks = ", ".join([*_NETWORKS, _UNCONVERTED[-1]])
        cause = f"a sentence encoder needs {_TOKENIZER}, and one of {networks}"
        raise InputError(Place(folder), cause)
    try:
        graph = np.fromfile(network, np.uint8) if network else _converted(folder)
        encoder = SentenceEncoder(name, graph, np.fromfile(folder / _TOKENIZER, np.uint8))
        encoder.encode("a test")
    except InputError:
        raise
    except OSError as error:
        raise InputError(Place(folder), os_cause(error)) from error
    except SemdecError as error:
        raise InputError(Place(folder), str(error)) from error
    return encoder


def _converted(folder: Path) -> NDArray[np.uint8]:
    from semdec.nlu.intent.bert_conversion import converted_bert  # late, since it loads onnx

    return converted_bert(folder)
