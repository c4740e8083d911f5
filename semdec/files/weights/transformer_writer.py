"""The layers that transformer encoders share, as ONNX, from weights with their usual names."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from semdec.files.weights.onnx_writer import Floats, GraphWriter, Rows, Tensor


class TransformerWriter:
    def __init__(self, weights: dict[str, Floats], width: int, heads: int, epsilon: float) -> None:
        self.weights, self.op = weights, GraphWriter()
        self._width, self._heads, self._epsilon = width, heads, epsilon

    def parameters(self, name: str) -> list[Tensor]:
        """A layer's weight, and its bias if it has one."""
        names = [f"{name}.weight", *[f"{name}.bias"] * (f"{name}.bias" in self.weights)]
        return [self.op.weight(key, self.weights[key]) for key in names]

    def linear(self, x: Tensor, name: str, rows: Rows = Rows.APART) -> Tensor:
        matrix, bias = self.weights[f"{name}.weight"].T, self.weights[f"{name}.bias"]
        return self.op.linear(x, name, matrix, bias, rows)

    def normalised(self, x: Tensor, name: str) -> Tensor:
        return self.op("LayerNormalization", x, *self.parameters(name), epsilon=self._epsilon)

    def attended(self, x: Tensor, names: Sequence[str]) -> Tensor:
        """Adds self-attention. `names` are the layers of the queries, the keys and the values."""
        op, size = self.op, self._width // self._heads
        shape, orders = op.constant([0, self._heads, size]), [(1, 0, 2), (1, 2, 0), (1, 0, 2)]
        queries, keys, values = (
            op("Transpose", op("Reshape", self.linear(x, name), shape), perm=order)
            for name, order in zip(names, orders, strict=True)
        )
        scores = op("Mul", op("MatMul", queries, keys), op.constant(size**-0.5, np.float32))
        mixed = op("Transpose", op("MatMul", op("Softmax", scores), values), perm=(1, 0, 2))
        return op("Reshape", mixed, op.constant([0, self._width]))
