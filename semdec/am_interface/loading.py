"""Choosing the kind of acoustic model, from its files or from a model file."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import AcousticModel, Scorer
from semdec.am_interface.ctc.model import read_ctc_model
from semdec.am_interface.ctc.scorer import CtcScorer
from semdec.am_interface.htk.model import read_htk_model
from semdec.am_interface.htk.scorer import HtkScorer
from semdec.am_interface.kaldi.model import read_kaldi_model
from semdec.am_interface.kaldi.scorer import KaldiScorer
from semdec.am_interface.sphinx.model import default_acoustic_model, read_sphinx_model
from semdec.am_interface.sphinx.scorer import SphinxScorer
from semdec.errors import FilePath, InputError, Place
from semdec.files.weights.hub import fetched, kept_folder
from semdec.languages.language import Language

log = logging.getLogger(__name__)

Restorer = Callable[[dict[str, Any], dict[str, NDArray[Any]]], Scorer]

_REPOSITORY = re.compile(r"[A-Za-z0-9][\w-]{0,95}/[A-Za-z0-9][\w.-]{0,95}", re.ASCII)
_HUB_FILES = ("config.json", "vocab.json", "preprocessor_config.json", "model.safetensors")
_RESTORERS: dict[str, Restorer] = {
    "sphinx": SphinxScorer.restore,
    "kaldi": KaldiScorer.restore,
    "htk": HtkScorer.restore,
    "ctc": CtcScorer.restore,
}


def acoustic_model_for(
    language: Language, path: FilePath | None, blank: str | None = None
) -> AcousticModel:
    """Loads the model at `path` or of that name on Hugging Face, else the language's default."""
    if not path:
        return default_acoustic_model(language)
    read = partial(read_acoustic_model, language=language.code, blank=blank)
    if not Path(path).exists() and _is_repository(name := Path(path).as_posix()):
        if not (folder := kept_folder(name, _HUB_FILES)):
            log.info("fetching %s from Hugging Face, once", name)
        return read(folder) if folder else fetched(name, _HUB_FILES, read)
    return read(Path(path))


def _is_repository(name: str) -> bool:
    """Whether to take `name` for a Hugging Face repository rather than a mistyped folder."""
    return bool(_REPOSITORY.fullmatch(name)) and not Path(name).parent.is_dir()


def read_acoustic_model(
    path: Path, language: str = "en", blank: str | None = None
) -> AcousticModel:
    """Reads any toolkit's model. `language` and `blank` choose among a CTC model's tokens."""
    if not path.exists():
        raise InputError(Place(path), "no such file or directory")
    ctc = partial(read_ctc_model, language=language, blank=blank)
    # Each returns None if the path is not of its kind.
    for reader in (read_sphinx_model, read_kaldi_model, ctc, read_htk_model):
        if model := reader(path):
            return model
    raise InputError(
        Place(path),
        "not an acoustic model: expected Sphinx's mdef, Kaldi's final.mdl, HTK's hmmdefs, "
        "or a CTC model's tokens.txt",
    )


def restore_scorer(kind: str, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> Scorer:
    """Rebuilds a stored scorer. Raises ValueError, KeyError or TypeError if it is damaged."""
    return _RESTORERS[kind](settings, arrays)
