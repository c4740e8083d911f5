"""Reading a network's weights, as the `transformers` library saves them."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import safetensors
from numpy.typing import NDArray

from semdec.errors import InputError, Place, os_cause

_FLOATS = {"F32": "<f4", "F16": "<f2", "BF16": "<u2"}


def read_weights(folder: Path, prefix: str) -> dict[str, NDArray[np.float32]]:
    """Returns a folder's weights by name, without the `prefix`."""
    if not (files := sorted(folder.glob("model*.safetensors"))):
        cause = "it has no model.safetensors: load it with transformers and save it again"
        raise InputError(Place(folder), cause)
    weights = {}
    for file in files:
        try:
            tensors = safetensors.deserialize(file.read_bytes())
        except OSError as error:
            raise InputError(Place(file), os_cause(error)) from error
        except safetensors.SafetensorError as error:
            raise InputError(Place(file), f"the weights are damaged ({error})") from error
        for name, tensor in tensors:
            if name.endswith("position_ids"):  # a count, not weights
                continue
            if tensor["dtype"] not in _FLOATS:
                raise InputError(Place(file), f"{name} holds {tensor['dtype']}, not floats")
            values = np.frombuffer(tensor["data"], _FLOATS[tensor["dtype"]])
            if tensor["dtype"] == "BF16":  # the upper half of a float32
                values = (values.astype(np.uint32) << 16).view(np.float32)
            if not np.isfinite(values).all():
                raise InputError(Place(file), f"{name} holds NaN or infinity")
            array = values.astype(np.float32, copy=False).reshape(tensor["shape"])
            weights[name.removeprefix(prefix)] = array
    return weights
