"""Running an ONNX model that takes a waveform."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.audio.samples import Samples
from semdec.errors import SemdecError, needing_extra

_TYPES = {
    "tensor(float)": "f4",
    "tensor(float16)": "f2",
    "tensor(int64)": "i8",
    "tensor(int32)": "i4",
}
_ONLY_FATAL_MESSAGES = 4


class OnnxNetwork:
    def __init__(self, model: bytes) -> None:
        with needing_extra("onnx", "an ONNX model"):
            import onnxruntime
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = _ONLY_FATAL_MESSAGES
        try:
            self._session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        except Exception as error:  # its errors share no other base
            raise SemdecError(f"not an ONNX model in one file: {error}") from error
        self._inputs = self._session.get_inputs()
        shapes = [(len(node.shape), _TYPES.get(node.type, "?")[0]) for node in self._inputs]
        if shapes.count((2, "f")) != 1 or not set(shapes) <= {(2, "f"), (1, "i"), (2, "i")}:
            found = ", ".join(f"{node.name} {node.shape}" for node in self._inputs)
            raise SemdecError(
                "expected an input of [batch, samples], and perhaps its length or mask; "
                f"found {found}. If the model takes features, decode its output from .npy files"
            )

    def logits(self, samples: Samples) -> Frames:
        def value(node: Any) -> NDArray[Any]:
            dtype = np.dtype(_TYPES[node.type])
            if dtype.kind == "f":
                return samples[None].astype(dtype)
            return (
                np.array([len(samples)], dtype)
                if len(node.shape) == 1
                else np.ones((1, len(samples)), dtype)
            )

        try:
            outputs = self._session.run(None, {node.name: value(node) for node in self._inputs})
        except Exception as error:
            raise SemdecError(f"the ONNX model failed: {error}") from error
        for output in outputs:
            if output.ndim == 3 and 1 in output.shape[:2]:
                return np.asarray(output.reshape(-1, output.shape[2]), np.float32)
        raise SemdecError(
            f"expected an output of [batch, frames, tokens], found {[o.shape for o in outputs]}"
        )
