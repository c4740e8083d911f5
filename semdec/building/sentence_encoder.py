"""Loading a sentence encoder from a folder, or from Hugging Face."""

from __future__ import annotations

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.building.options import BuildOptions
from semdec.errors import InputError, Place, SemdecError, os_cause
from semdec.files.stored.archive import read_archive
from semdec.files.weights.cache import cache_file, keep
from semdec.files.weights.hub import FetchError, NotOnHubError, fetched, kept_folder
from semdec.files.weights.pinned import PINS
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
    """Returns the encoder, or None if the options want none or the default cannot be fetched."""
    if (name := options.sentence_encoder) == "none":
        return None
    if name and (folder := Path(name)).is_dir():
        return _from_folder(folder)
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
            "Build it again when that is mended, or pass --sentence-encoder none to choose this",
            error,
        )
        return None


def default_is_at_hand() -> bool:
    return kept_folder(DEFAULT_ENCODER, (_TOKENIZER, _NETWORKS[0])) is not None


@lru_cache(maxsize=1)
def _from_hub(repository: str) -> SentenceEncoder:
    def read(names: Sequence[str], folder: Path) -> SentenceEncoder:
        # Read only the verified network: another program may have put others in the folder.
        return _read(folder, repository, names[-1])

    exports: list[tuple[str, ...]] = [(_TOKENIZER, network) for network in _NETWORKS[:2]]
    choices = [tuple(pin.checksums)] if (pin := PINS.get(repository)) else [*exports, _UNCONVERTED]
    for names in exports:
        with suppress(InputError):
            if names in choices and (folder := kept_folder(repository, names)):
                return read(names, folder)
    file = cache_file(f"{repository.replace('/', '--')}-{_CONVERSION}")
    with suppress(InputError, KeyError):
        _, arrays = read_archive(file)
        return SentenceEncoder(repository, arrays["network"], arrays["tokenizer"])
    log.info("fetching %s from Hugging Face, once", repository)
    for names in choices[:-1]:
        with suppress(NotOnHubError):
            return fetched(repository, names, partial(read, names))
    encoder = fetched(repository, choices[-1], partial(read, choices[-1]))
    if choices[-1] == _UNCONVERTED:
        keep(file, {}, {"network": encoder.network, "tokenizer": encoder.tokenizer}, repository)
    return encoder


def _from_folder(folder: Path) -> SentenceEncoder:
    networks = (*_NETWORKS, _UNCONVERTED[-1])
    network = next((name for name in networks if (folder / name).is_file()), None)
    if not (network and (folder / _TOKENIZER).is_file()):
        cause = f"a sentence encoder needs {_TOKENIZER}, and one of {', '.join(networks)}"
        raise InputError(Place(folder), cause)
    return _read(folder, folder.resolve().name, network)


def _read(folder: Path, name: str, network: str) -> SentenceEncoder:
    try:
        graph = (
            np.fromfile(folder / network, np.uint8) if network in _NETWORKS else _converted(folder)
        )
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
