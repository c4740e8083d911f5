"""Sphinx models, whether continuous, semi-continuous or phonetically tied; and the default."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import (
    ENTRY,
    EXIT,
    AcousticModel,
    Frames,
    Hmm,
    Position,
    Transition,
    check_pdfs,
)
from semdec.am_interface.denoiser.senones import SenoneNetwork
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.sphinx import parameters
from semdec.am_interface.sphinx.definition import read_model_definition
from semdec.am_interface.sphinx.scorer import SphinxScorer
from semdec.am_interface.sphinx.settings import read_settings
from semdec.am_interface.sphinx.tied_mixtures import TiedMixtures, with_neighbours_apart
from semdec.errors import InputError, Place
from semdec.languages.language import Language

_VARIANCE_FLOOR = 1e-4
_WEIGHT_FLOOR = 1e-7
# With this variance, a dimension that only pads a stream has a density of 1.
_PADDING_VARIANCE = 1 / (2 * math.pi)


class SphinxModel(AcousticModel):
    silence = "SIL"

    def __init__(self, folder: Path, denoises: bool = False) -> None:
        self._folder, self._denoises = folder, denoises
        self._definition = definition = read_model_definition(folder / "mdef")
        self._triphones = definition.triphone_table()
        self._front_end, stream_features = read_settings(folder / "feat.params")
        means = parameters.read_gaussian_parameters(folder / "means")
        self._projection = self._stream_projection([m.shape[2] for m in means], stream_features)
        self._means = _side_by_side(means, 0.0)
        variances = parameters.read_gaussian_parameters(folder / "variances")
        self._variances = np.maximum(_side_by_side(variances, _PADDING_VARIANCE), _VARIANCE_FLOOR)
        if (folder / "sendump").exists():
            self._weights = parameters.read_sendump(folder / "sendump", len(means))
        else:
            weights = parameters.read_probabilities(folder / "mixture_weights")
            self._weights = np.maximum(weights, _WEIGHT_FLOOR)
        matrices = parameters.read_probabilities(folder / "transition_matrices")
        self._transitions = [_transitions(matrix.tolist()) for matrix in matrices]
        self._check(matrices.shape)

        self.is_calibrated = denoises  # only the default model has the denoiser
        self.phones = definition.phones
        self.noises = tuple(phone for phone in definition.fillers if phone != self.silence)
        self.context_width = 3 if len(definition.contexts) else 1
        dictionaries = sorted(file for file in folder.iterdir() if file.suffix in (".dic", ".dict"))
        self.dictionary = dictionaries[0] if dictionaries else None
        self._phone_ids = {phone: number for number, phone in enumerate(self.phones)}

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm:
        """Returns a triphone's HMM, backing off to another word position, then the base phone."""
        ids = self._phone_ids
        models = self._triphones[:, ids[phone], ids[left], ids[right]].tolist()
        return self._hmm(next(n for n in (models[position], *models, ids[phone]) if n >= 0))

    def hmm_alone(self, phone: str) -> Hmm:
        return self._hmm(self._phone_ids[phone])

    def scorer(self, pdfs: Sequence[int]) -> SphinxScorer:
        senones = np.array(pdfs)
        check_pdfs(pdfs, len(self._weights))
        network = SenoneNetwork.shipped(pdfs) if self._denoises else None
        try:
            return SphinxScorer(self._front_end, self._projection, self._mixtures(senones), network)
        except ValueError as error:
            raise InputError(Place(self._folder), str(error)) from error

    def _mixtures(self, senones: NDArray[np.intp]) -> TiedMixtures | DiagonalGmms:
        weights = self._weights[senones]
        codebook_count, streams, densities, dimensions = self._means.shape
        if codebook_count == len(self._weights):
            codebooks = senones
        else:
            codebooks = self._definition.base_phone_of_senones()[senones] * (codebook_count > 1)
        used, codebooks = np.unique(codebooks, return_inverse=True)
        means, variances = self._means[used], self._variances[used]
        if streams == 1 and len(used) == len(senones):
            flat = (array.reshape(-1, dimensions) for array in (means, variances))
            starts = densities * np.arange(len(senones) + 1)
            return DiagonalGmms(next(flat), next(flat), np.log(weights).ravel(), starts)
        return with_neighbours_apart(
            means, variances, weights.transpose(1, 2, 0), codebooks.astype(np.int32)
        )

    def _hmm(self, model: int) -> Hmm:
        senones = tuple(self._definition.senones[model].tolist())
        return Hmm(senones, self._transitions[self._definition.matrices[model]])

    def _stream_projection(self, lengths: list[int], stream_features: list[list[int]]) -> Frames:
        count = self._front_end.feature_count
        transform = np.eye(count, dtype=np.float32)
        if (self._folder / "feature_transform").exists():
            transform = parameters.read_array(self._folder / "feature_transform")[0][: sum(lengths)]
        order = [n for stream in stream_features for n in stream] or list(range(len(transform)))
        if (
            transform.shape[1] != count
            or len(order) != sum(lengths)
            or max(order) >= len(transform)
        ):
            cause = f"the means have {sum(lengths)} dimensions, but the settings give {len(order)}"
            raise InputError(Place(self._folder / "feat.params"), cause)
        streams = np.split(transform[order].T, np.cumsum(lengths[:-1], dtype=int), axis=1)
        return _side_by_side(streams, 0.0).reshape(count, -1)

    def _check(self, matrices: tuple[int, ...]) -> None:
        definition, (codebooks, *mixture, _) = self._definition, self._means.shape
        senones, states = int(definition.senones.max()) + 1, definition.senones.shape[1]
        expectations = {
            "variances": (self._means.shape, self._variances.shape),
            "mixture weights": ((senones, *mixture), self._weights.shape),
            "transition matrices": (
                (max(definition.matrices.max() + 1, matrices[0]), states, states + 1),
                matrices,
            ),
        }
        for name, (expected, found) in expectations.items():
            if expected != found:
                raise InputError(
                    Place(self._folder), f"expected {name} shaped {expected}, found {found}"
                )
        if codebooks not in (1, len(definition.phones), senones):
            cause = f"expected a codebook for all, each phone or each senone; found {codebooks}"
            raise InputError(Place(self._folder / "means"), cause)
        if self.silence not in definition.phones:
            raise InputError(Place(self._folder / "mdef"), f"there is no phone {self.silence}")


def read_sphinx_model(path: Path) -> SphinxModel | None:
    folder = path.parent if path.name == "mdef" else path
    return SphinxModel(folder) if (folder / "mdef").is_file() else None


def default_acoustic_model(language: Language) -> SphinxModel:
    return SphinxModel(language.acoustic_model_path(), denoises=True)


def _side_by_side(streams: Sequence[Frames], padding: float) -> Frames:
    """Stacks the streams on a new second axis, padding their last axis to the longest."""
    longest = max(stream.shape[-1] for stream in streams)
    padded = [
        np.pad(s, [(0, 0)] * (s.ndim - 1) + [(0, longest - s.shape[-1])], constant_values=padding)
        for s in streams
    ]
    return np.stack(padded, axis=1)


def _transitions(matrix: list[list[float]]) -> tuple[Transition, ...]:
    inner = [
        Transition(source, EXIT if target == len(matrix) else target, -math.log(probability))
        for source, row in enumerate(matrix)
        for target, probability in enumerate(row)
        if probability > 0
    ]
    return (Transition(ENTRY, 0, 0.0), *inner)
