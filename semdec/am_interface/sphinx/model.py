"""A Sphinx model folder, and the US English one that is the default."""

from __future__ import annotations

import importlib.util
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from semdec.am_interface.acoustic_model import ENTRY, EXIT, Hmm, Position, Transition
from semdec.am_interface.sphinx import files
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.am_interface.sphinx.scorer import SphinxScorer
from semdec.errors import SemdecError

_VARIANCE_FLOOR = 1e-4


class SphinxModel:
    context_width = 3
    dictionary = None
    phone_symbols = {}

    def __init__(self, folder: Path, front_end: FrontEnd) -> None:
        self._front_end = front_end
        self._definition = files.read_model_definition(folder / "mdef")
        self._means = files.read_gaussian_parameters(folder / "means")
        self._variances = files.read_gaussian_parameters(folder / "variances")
        self._weights = files.read_mixture_weights(folder / "sendump", self._means.shape[1])
        matrices = files.read_transition_matrices(folder / "transition_matrices")
        self._transitions = [_transitions(matrix.tolist()) for matrix in matrices]
        self.phones = self._definition.phones
        self.silence = self._definition.silence
        self.noises = tuple(phone for phone in self._definition.fillers if phone != self.silence)
        self._phone_ids = {phone: number for number, phone in enumerate(self.phones)}

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm:
        """An unseen triphone backs off to another word position, then to the base phone."""
        ids, definition = self._phone_ids, self._definition
        models = definition.triphones[:, ids[phone], ids[left], ids[right]].tolist()
        return self._hmm(next(n for n in (models[position], *models, ids[phone]) if n >= 0))

    def hmm_alone(self, phone: str) -> Hmm:
        return self._hmm(self._phone_ids[phone])

    def scorer(self, pdfs: Sequence[int]) -> SphinxScorer:
        used, codebooks = np.unique(self._definition.codebooks[list(pdfs)], return_inverse=True)
        return SphinxScorer(
            self._front_end,
            self._means[used],
            np.maximum(self._variances[used], _VARIANCE_FLOOR),
            self._weights[:, :, list(pdfs)],
            codebooks.astype(np.int32),
        )

    def _hmm(self, model: int) -> Hmm:
        senones = tuple(self._definition.senones[model].tolist())
        return Hmm(senones, self._transitions[self._definition.matrices[model]])


def read_sphinx_model(path):
    return None


def default_acoustic_model() -> SphinxModel:
    return SphinxModel(_english_folder() / "en-us", FrontEnd())


def default_dictionary_path() -> Path:
    return _english_folder() / "cmudict-en-us.dict"


def default_language_model_path() -> Path:
    return _english_folder() / "en-us.lm.bin"


def _english_folder() -> Path:
    # Found without importing the package: only its data is used.
    package = importlib.util.find_spec("pocketsphinx")
    if package is None or package.origin is None:
        raise SemdecError("the default acoustic model is missing: pip install pocketsphinx")
    return Path(package.origin).parent / "model" / "en-us"


def _transitions(matrix: list[list[float]]) -> tuple[Transition, ...]:
    inner = [
        Transition(source, EXIT if target == len(matrix) else target, -math.log(probability))
        for source, row in enumerate(matrix)
        for target, probability in enumerate(row)
        if probability > 0
    ]
    return (Transition(ENTRY, 0, 0.0), *inner)
