"""Running an ONNX model that takes a waveform."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.ctc.features import icefall_features, nemo_features
from semdec.audio.samples import Samples
from semdec.errors import SemdecError

_TYPES = {
    "tensor(float)": "f4",
    "tensor(float16)": "f2",
    "tensor(int64)": "i8",
    "tensor(int32)": "i4",
}
_ONLY_FATAL_MESSAGES = 4
_BANDS = (40, 64, 80, 128)


class OnnxNetwork:
    def __init__(self, model: bytes) -> None:
        import onnxruntime  # late, since scores from files need none

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = _ONLY_FATAL_MESSAGES
        try:
            self._session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        except Exception as error:  # its errors share no other base
            raise SemdecError(f"not an ONNX model in one file: {error}") from error
        self._inputs = self._session.get_inputs()
        shapes = [(len(node.shape), _TYPES.get(node.type, "?")[0]) for node in self._inputs]
        floats = [node.shape for node in self._inputs if _TYPES.get(node.type, "?")[0] == "f"]
        sizes = [size for size in (floats[0][1:] if floats else ()) if size in _BANDS]
        is_known = set(shapes) <= {(2, "f"), (3, "f"), (1, "i"), (2, "i")}
        if len(floats) != 1 or not is_known or (len(floats[0]) == 3 and len(sizes) != 1):
            found = ", ".join(f"{node.name} {node.shape}" for node in self._inputs)
            raise SemdecError(
                "expected an input of [batch, samples], [batch, bands, frames] or [batch, frames, "
                f"bands], and perhaps its length or mask; found {found}. Decode any other "
                "network's output from .npy files"
            )
        self._shape = floats[0]

    def logits(self, samples: Samples) -> Frames:
        given, length = samples, len(samples)
        if len(self._shape) == 3 and self._shape[1] in _BANDS:
            length = (given := nemo_features(samples, self._shape[1])).shape[1]
        elif len(self._shape) == 3:
            length = len(given := icefall_features(samples, self._shape[2]))

        def value(node: Any) -> NDArray[Any]:
            dtype = np.dtype(_TYPES[node.type])
            if dtype.kind == "f":
                return given[None].astype(dtype)
            return (
                np.array([length], dtype) if len(node.shape) == 1 else np.ones((1, length), dtype)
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
