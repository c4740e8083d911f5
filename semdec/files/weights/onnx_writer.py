"""Writing an ONNX graph one operation at a time, with its weights kept beside it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import Any

import numpy as np
import onnx
from numpy.typing import ArrayLike, NDArray
from onnx import helper, numpy_helper

from semdec.files.stored.archive import Arrays

Tensor = str
"""The name of a value in the graph."""
Floats = NDArray[np.float32]

_RUNTIME = "com.microsoft"
_RUNTIME_OPERATIONS = {"DynamicQuantizeMatMul", "MatMulIntegerToFloat", "Gelu"}
_OPSET, _IR_VERSION = 17, 8


class Rows(Enum):
    """How the rows of a layer's input are rounded to 8 bits."""

    TOGETHER = auto()
    """With one scale, which is fastest."""
    APART = auto()
    """With a scale for each row, so that its result does not depend on the others."""
    AFTER_GELU = auto()
    """With a scale for each row, for values that are mostly positive, with rare huge peaks."""


class GraphWriter:
    def __init__(self) -> None:
        self.weights: Arrays = {}
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def __call__(self, operation: str, *inputs: Tensor, **attributes: Any) -> Tensor:
        return self.several(1, operation, *inputs, **attributes)[0]

    def several(self, count: int, operation: str, *inputs: Tensor, **attributes: Any) -> list[str]:
        """Adds an operation with `count` outputs, and returns them."""
        outputs = [f"t{len(self._nodes)}.{n}" for n in range(count)]
        domain = _RUNTIME if operation in _RUNTIME_OPERATIONS else ""
        self._nodes.append(
            helper.make_node(operation, inputs, outputs, domain=domain, **attributes)
        )
        return outputs

    def constant(self, value: ArrayLike, dtype: type = np.int64) -> Tensor:
        name = f"c{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.array(value, dtype), name))
        return name

    def weight(self, name: str, array: NDArray[Any]) -> Tensor:
        self.weights[name] = np.ascontiguousarray(array)
        return name

    def linear(self, x: Tensor, name: str, matrix: Floats, bias: Floats, rows: Rows) -> Tensor:
        """Adds ``x @ matrix + bias`` in 8 bits, with a scale for each of the matrix's columns."""
        # Processors without VNNI add neighbouring products in 16 bits, so each pair must fit too.
        pairs = np.add.reduceat(matrix, np.arange(0, len(matrix), 2))
        scale = np.maximum(np.abs(np.vstack([matrix, pairs])).max(axis=0), 1e-12) / 127
        weights = self.weight(name, np.round(matrix / scale).astype(np.int8))
        scales, biases = self.weight(f"{name}.scale", scale), self.weight(f"{name}.bias", bias)
        if rows is Rows.TOGETHER:
            return self("DynamicQuantizeMatMul", x, weights, scales, "", biases)
        # GELU never goes below -0.17, which 16 of the 255 steps reach if the peak is at least 2.6.
        sizes, least, zero = (
            (x, 2.6, 16) if rows is Rows.AFTER_GELU else (self("Abs", x), 1e-9, 128)
        )
        peak = self("Max", self("ReduceMax", sizes, axes=[-1]), self.constant(least, np.float32))
        step, origin = self.constant(1 / (255 - zero), np.float32), self.constant(zero, np.uint8)
        whole = self("QuantizeLinear", self("Div", x, peak), step, origin)
        product = self("MatMulIntegerToFloat", whole, weights, step, scales, origin)
        return self("Add", self("Mul", product, peak), biases)

    def serialised(
        self,
        inputs: Mapping[str, Sequence[int | None]],
        outputs: Sequence[Tensor],
        input_type: int = onnx.TensorProto.FLOAT,
        holds_weights: bool = False,
    ) -> NDArray[np.uint8]:
        """Returns the ONNX model for these input shapes. Weights are external by default."""
        floats, weights = onnx.TensorProto.FLOAT, []
        for name, array in self.weights.items():
            if holds_weights:
                weights.append(numpy_helper.from_array(array, name))
                continue
            kind = helper.np_dtype_to_tensor_dtype(array.dtype)
            weights.append(tensor := onnx.TensorProto(name=name, data_type=kind, dims=array.shape))
            tensor.data_location = onnx.TensorProto.EXTERNAL
            tensor.external_data.add(key="location", value="weights")
        graph = helper.make_graph(
            self._nodes,
            "graph",
            [helper.make_tensor_value_info(n, input_type, shape) for n, shape in inputs.items()],
            [helper.make_tensor_value_info(name, floats, None) for name in outputs],
            [*self._constants, *weights],
        )
        opsets = [helper.make_opsetid("", _OPSET), helper.make_opsetid(_RUNTIME, 1)]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
        return np.frombuffer(model.SerializeToString(), np.uint8)
