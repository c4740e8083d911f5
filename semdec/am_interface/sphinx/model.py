"""Sphinx models, whether continuous, semi-continuous or phonetically tied; and the default."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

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
from semdec.am_interface.sphinx.definition import ModelDefinition, read_model_definition
from semdec.am_interface.sphinx.front_end import FrontEnd
from semdec.am_interface.sphinx.scorer import SphinxScorer
from semdec.am_interface.sphinx.settings import read_settings
from semdec.am_interface.sphinx.tied_mixtures import TiedMixtures, with_neighbours_apart
from semdec.errors import InputError, Place
from semdec.files.stored.archive import Arrays
from semdec.files.stored.stored_values import checked, checked_record
from semdec.languages.language import Language

_VARIANCE_FLOOR = 1e-4
_WEIGHT_FLOOR = 1e-7
# With this variance, a dimension that only pads a stream has a density of 1.
_PADDING_VARIANCE = 1 / (2 * math.pi)


class MisfitError(ValueError):
    def __init__(self, cause: str, file: str = "") -> None:
        super().__init__(cause)
        self.file = file


@dataclass(eq=False)
class SphinxModel(AcousticModel):
    """Raises `MisfitError` if its parts do not fit together."""

    definition: ModelDefinition
    front_end: FrontEnd
    projection: Frames
    means: Frames
    """By codebook, stream, density and dimension, as the variances are."""
    variances: Frames
    weights: Frames
    """By senone, stream and density."""
    matrices: Frames
    """Of transition probabilities."""
    network: SenoneNetwork | None = None
    """The denoiser, for every senone. Only the default model has it."""
    folder: Path | None = None

    silence = "SIL"

    def __post_init__(self) -> None:
        self._check()
        definition = self.definition
        self._triphones = definition.triphone_table()
        self._transitions = [_transitions(matrix.tolist()) for matrix in self.matrices]
        self.is_calibrated = self.network is not None
        self.phones = definition.phones
        self.noises = tuple(phone for phone in definition.fillers if phone != self.silence)
        self.context_width = 3 if len(definition.contexts) else 1
        files = sorted(self.folder.iterdir()) if self.folder else ()
        self.dictionary = next((file for file in files if file.suffix in (".dic", ".dict")), None)
        self._phone_ids = {phone: number for number, phone in enumerate(self.phones)}

    @classmethod
    def read(cls, folder: Path, network: SenoneNetwork | None = None) -> SphinxModel:
        definition = read_model_definition(folder / "mdef")
        front_end, stream_features = read_settings(folder / "feat.params")
        means = parameters.read_gaussian_parameters(folder / "means")
        lengths = [stream.shape[2] for stream in means]
        projection = _stream_projection(folder, front_end, lengths, stream_features)
        variances = parameters.read_gaussian_parameters(folder / "variances")
        if (folder / "sendump").exists():
            weights = parameters.read_sendump(folder / "sendump", len(means))
        else:
            weights = parameters.read_probabilities(folder / "mixture_weights")
            weights = np.maximum(weights, _WEIGHT_FLOOR)
        gaussians = (
            _side_by_side(means, 0.0),
            np.maximum(_side_by_side(variances, _PADDING_VARIANCE), _VARIANCE_FLOOR),
            weights,
        )
        matrices = parameters.read_probabilities(folder / "transition_matrices")
        try:
            return cls(definition, front_end, projection, *gaussians, matrices, network, folder)
        except MisfitError as error:
            raise InputError(Place(folder / error.file), str(error)) from error

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: Arrays) -> SphinxModel:
        """Undoes `stored`. Raises ValueError, KeyError or TypeError if it is damaged."""
        phones, fillers = (tuple(checked(settings[k], list[str], k)) for k in ("phones", "fillers"))
        tables = (arrays[name].astype(np.int64) for name in ("contexts", "senones", "matrix_of"))
        if not (definition := ModelDefinition(phones, fillers, *tables)).is_in_range:
            raise ValueError("a phone or senone number is out of range")
        return cls(
            definition,
            checked_record(FrontEnd, settings["front_end"]),
            arrays["projection"],
            arrays["means"],
            arrays["variances"],
            np.exp(np.minimum(arrays["log_weights"], 0), dtype=np.float32),
            arrays["matrices"],
            network=SenoneNetwork.restore(arrays),
        )

    def stored(self) -> tuple[dict[str, Any], Arrays]:
        definition = self.definition
        settings = {
            "phones": list(definition.phones),
            "fillers": list(definition.fillers),
            "front_end": asdict(self.front_end),
        }
        return settings, (self.network.arrays() if self.network else {}) | {
            "contexts": definition.contexts.astype(np.uint8),
            "senones": definition.senones.astype(np.uint16),
            "matrix_of": definition.matrices.astype(np.uint16),
            "projection": self.projection,
            "means": self.means,
            "variances": self.variances,
            "log_weights": np.log(self.weights).astype(np.float16),
            "matrices": self.matrices,
        }

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm:
        """Returns a triphone's HMM, backing off to another word position, then the base phone."""
        ids = self._phone_ids
        models = self._triphones[:, ids[phone], ids[left], ids[right]].tolist()
        return self._hmm(next(n for n in (models[position], *models, ids[phone]) if n >= 0))

    def hmm_alone(self, phone: str) -> Hmm:
        return self._hmm(self._phone_ids[phone])

    def scorer(self, pdfs: Sequence[int]) -> SphinxScorer:
        senones = np.array(pdfs)
        check_pdfs(pdfs, len(self.weights))
        network = self.network and self.network.of_senones(senones)
        try:
            return SphinxScorer(self.front_end, self.projection, self._mixtures(senones), network)
        except ValueError as error:
            raise InputError(Place(self.folder or "the model"), str(error)) from error

    def _mixtures(self, senones: NDArray[np.intp]) -> TiedMixtures | DiagonalGmms:
        weights = self.weights[senones]
        codebook_count, streams, densities, dimensions = self.means.shape
        if codebook_count == len(self.weights):
            codebooks = senones
        else:
            codebooks = self.definition.base_phone_of_senones()[senones] * (codebook_count > 1)
        used, codebooks = np.unique(codebooks, return_inverse=True)
        means, variances = self.means[used], self.variances[used]
        if streams == 1 and len(used) == len(senones):
            flat = (array.reshape(-1, dimensions) for array in (means, variances))
            starts = densities * np.arange(len(senones) + 1)
            return DiagonalGmms(next(flat), next(flat), np.log(weights).ravel(), starts)
        return with_neighbours_apart(
            means, variances, weights.transpose(1, 2, 0), codebooks.astype(np.int32)
        )

    def _hmm(self, model: int) -> Hmm:
        senones = tuple(self.definition.senones[model].tolist())
        return Hmm(senones, self._transitions[self.definition.matrices[model]])

    def _check(self) -> None:
        matrices = self.matrices.shape
        definition, (codebooks, *mixture, _) = self.definition, self.means.shape
        senones, states = int(definition.senones.max()) + 1, definition.senones.shape[1]
        expectations = {
            "variances": (self.means.shape, self.variances.shape),
            "mixture weights": ((senones, *mixture), self.weights.shape),
            "transition matrices": (
                (max(definition.matrices.max() + 1, matrices[0]), states, states + 1),
                matrices,
            ),
        }
        for name, (expected, found) in expectations.items():
            if expected != found:
                raise MisfitError(f"expected {name} shaped {expected}, found {found}")
        if codebooks not in (1, len(definition.phones), senones):
            cause = f"expected a codebook for all, each phone or each senone; found {codebooks}"
            raise MisfitError(cause, "means")
        if self.silence not in definition.phones:
            raise MisfitError(f"there is no phone {self.silence}", "mdef")


def read_sphinx_model(path: Path) -> SphinxModel | None:
    folder = path.parent if path.name == "mdef" else path
    return SphinxModel.read(folder) if (folder / "mdef").is_file() else None


def default_acoustic_model(language: Language) -> SphinxModel:
    return SphinxModel.read(language.acoustic_model_path(), SenoneNetwork.shipped())


def _stream_projection(
    folder: Path, front_end: FrontEnd, lengths: list[int], stream_features: list[list[int]]
) -> Frames:
    count = front_end.feature_count
    transform = np.eye(count, dtype=np.float32)
    if (folder / "feature_transform").exists():
        transform = parameters.read_array(folder / "feature_transform")[0][: sum(lengths)]
    order = [n for stream in stream_features for n in stream] or list(range(len(transform)))
    if transform.shape[1] != count or len(order) != sum(lengths) or max(order) >= len(transform):
        cause = f"the means have {sum(lengths)} dimensions, but the settings give {len(order)}"
        raise InputError(Place(folder / "feat.params"), cause)
    streams = np.split(transform[order].T, np.cumsum(lengths[:-1], dtype=int), axis=1)
    return _side_by_side(streams, 0.0).reshape(count, -1)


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
