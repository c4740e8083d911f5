"""Running a model on noise, so that its kernels are loaded before a user waits for them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.model import Model
from semdec.options import SearchOptions


def hears(facts: Mapping[str, Any]) -> bool:
    """Returns whether a model takes audio, given its `Model.info`."""
    return bool(facts["acoustic_model"] or facts["whisper"])


def warm_up_stream(model: Model, options: SearchOptions) -> None:
    burst, rate = noise_burst(model)
    stream = model.stream(rate, options=options)
    stream.feed(burst)
    stream.finish()


def noise_burst(model: Model) -> tuple[NDArray[np.float64], int]:
    rate = (model.info()["acoustic_model"] or {}).get("sample_rate", 16_000)
    return np.random.default_rng(0).normal(0, np.repeat([0.001, 0.1, 0.001], rate // 2)), rate
