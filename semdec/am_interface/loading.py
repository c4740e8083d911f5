"""Choosing the kind of acoustic model, from its files or from a model file."""

from __future__ import annotations

from collections.abc import Callable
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
from semdec.languages.language import Language

Restorer = Callable[[dict[str, Any], dict[str, NDArray[Any]]], Scorer]

# Each returns None if the path is not of its kind.
_READERS: list[Callable[[Path], AcousticModel | None]] = [
    read_sphinx_model,
    read_kaldi_model,
    read_ctc_model,
    read_htk_model,
]
_RESTORERS: dict[str, Restorer] = {
    "sphinx": SphinxScorer.restore,
    "kaldi": KaldiScorer.restore,
    "htk": HtkScorer.restore,
    "ctc": CtcScorer.restore,
}


def acoustic_model_for(language: Language, path: FilePath | None) -> AcousticModel:
    """The model at `path` or, with none, the language's built-in one."""
    return read_acoustic_model(Path(path)) if path else default_acoustic_model(language)


def read_acoustic_model(path: Path) -> AcousticModel:
    if not path.exists():
        raise InputError(Place(path), "no such file or directory")
    for reader in _READERS:
        if model := reader(path):
            return model
    raise InputError(
        Place(path),
        "not an acoustic model: expected Sphinx's mdef, Kaldi's final.mdl, HTK's hmmdefs, "
        "or a CTC model's tokens.txt",
    )


def restore_scorer(kind: str, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> Scorer:
    """Raises ValueError, KeyError or TypeError if the parts are damaged."""
    return _RESTORERS[kind](settings, arrays)
