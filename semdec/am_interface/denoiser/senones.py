"""The denoiser as an acoustic model: from its vectors to the scores of one graph's senones."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames, ScoreKind
from semdec.am_interface.denoiser.network import Weights
from semdec.files.stored.stored_values import checked_numbers
from semdec.jit.products import Affine

PHONE_STATES = 126
"""The default model's first senones have no context. Each stands for a whole phone state."""

_SILENCE = 96
_PREFIX = "denoiser/"


class Mix(NamedTuple):
    """The weights of the network's scores alone, and of the two kinds in a blend."""

    alone: float
    gaussians: float
    network: float


FIRST_MIX = Mix(1.2, 0.65, 0.7)
"""That of format 2. Measures of voice are on its scale."""
# Neighbouring frames say much the same, and more so in noise, so G must count for more there.
_MIX = Mix(1.0, 0.47, 0.34)


@dataclass(frozen=True, eq=False)
class SenoneNetwork:
    weights: Weights
    rows: Frames
    """A row for each senone. Its product with a vector and a 1 is a log-likelihood ratio."""
    silence: Frames
    mix: Mix = _MIX

    @classmethod
    def shipped(cls) -> SenoneNetwork:
        """Returns the packaged network, for every senone of the default model."""
        weights, rows = _shipped()
        return cls(weights, rows, rows[_SILENCE])

    def of_senones(self, senones: NDArray[Any]) -> SenoneNetwork:
        return replace(self, rows=self.rows[senones])

    @classmethod
    def restore(cls, stored: Mapping[str, NDArray[Any]]) -> SenoneNetwork | None:
        """Reads the network, if any, from a scorer's arrays. Raises ValueError or KeyError."""
        names = [name for name in stored if name.startswith(_PREFIX)]
        if not (arrays := {n.removeprefix(_PREFIX): stored[n].astype(np.float32) for n in names}):
            return None
        size = (weights := Weights.restore(arrays)).vector_size + 1
        rows = checked_numbers(arrays["rows"], np.float32, "the denoiser's rows", None, size)
        silence = checked_numbers(arrays["silence"], np.float32, "silence", size)
        mix = checked_numbers(arrays["mix"], np.float32, "the mix", len(Mix._fields))
        if not mix.min() > 0:
            raise ValueError("the mix is out of range")
        # Half precision keeps three digits.
        return cls(weights, rows, silence, Mix(*(round(weight, 2) for weight in mix.tolist())))

    def arrays(self) -> dict[str, NDArray[np.float16]]:
        arrays = {field.name: getattr(self.weights, field.name) for field in fields(Weights)}
        arrays |= {"rows": self.rows, "silence": self.silence, "mix": np.array(self.mix)}
        return {_PREFIX + name: array.astype(np.float16) for name, array in arrays.items()}

    def scale_of(self, kind: ScoreKind) -> float:
        """Returns about how large scores of this kind are, beside those of `FIRST_MIX`."""
        if kind == "blend":
            return sum(self.mix[1:]) / sum(FIRST_MIX[1:])
        return self.mix.alone / FIRST_MIX.alone if kind == "network" else 1.0

    def scores(self, vectors: Frames, weight: float) -> Frames:
        """Returns the senones' scores times `weight`. A repeated vector is scored only once."""
        is_new = np.append(True, (vectors[1:] != vectors[:-1]).any(axis=1))[: len(vectors)]
        scores = self._product(weight)(vectors[is_new])
        return np.asarray(scores[is_new.cumsum() - 1])

    @cached_property
    def _product(self) -> Callable[[float], Affine]:
        return cache(lambda weight: Affine(np.float32(weight) * self.rows.T))


@cache
def _shipped() -> tuple[Weights, Frames]:
    with files(__package__).joinpath("weights.npz").open("rb") as file:
        arrays = {name: array.astype(np.float32) for name, array in np.load(file).items()}
    return Weights.restore(arrays), arrays["senones"]
