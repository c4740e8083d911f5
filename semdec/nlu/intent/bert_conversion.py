"""A BERT sentence encoder as an ONNX graph with 8-bit weights, for those that have no export."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import onnx
from numpy.typing import NDArray

from semdec.errors import InputError, Place
from semdec.files.json_text import expect, parse_json
from semdec.files.onnx_writer import GraphWriter, Rows, Tensor
from semdec.files.tensors import read_weights
from semdec.files.text_files import read_text


def converted_bert(folder: Path) -> NDArray[np.uint8]:
    place = Place(file := folder / "config.json")
    config = expect(parse_json(read_text(file), place), dict, "the file", place)
    if (config.get("model_type"), config.get("hidden_act")) != ("bert", "gelu"):
        raise InputError(place, "only a BERT can be converted: export any other kind to ONNX")
    try:
        heads, layers = int(config["num_attention_heads"]), int(config["num_hidden_layers"])
        return _Bert(folder, heads, float(config["layer_norm_eps"])).graph(layers)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise InputError(Place(folder), f"not a whole BERT ({error})") from error


class _Bert:
    def __init__(self, folder: Path, heads: int, epsilon: float) -> None:
        self._weights, self._op = read_weights(folder, "bert."), GraphWriter()
        self._heads, self._epsilon = heads, epsilon
        self._width = self._weights["embeddings.LayerNorm.bias"].size

    def graph(self, layers: int) -> NDArray[np.uint8]:
        op, x = self._op, self._embedded("input_ids")
        for layer in (f"encoder.layer.{n}" for n in range(layers)):
            x = self._added(x, self._attended(x, f"{layer}.attention.self"), f"{layer}.attention")
            hidden = op("Gelu", self._linear(x, f"{layer}.intermediate.dense"))
            x = self._added(x, hidden, layer, Rows.AFTER_GELU)
        return op.serialised({"input_ids": (1, None)}, [x], onnx.TensorProto.INT64, True)

    def _embedded(self, batch: Tensor) -> Tensor:
        op, tokens = self._op, self._op("Squeeze", batch, self._op.constant([0]))
        words, positions, kinds = (
            self._weights[f"embeddings.{name}_embeddings.weight"]
            for name in ("word", "position", "token_type")
        )
        scales = np.maximum(np.abs(words).max(axis=1, keepdims=True), 1e-12) / 127
        whole = op("Gather", op.weight("words", np.round(words / scales).astype(np.int8)), tokens)
        x = op("Cast", whole, to=onnx.TensorProto.FLOAT)
        x = op("Mul", x, op("Gather", op.weight("words.scale", scales), tokens))
        table = op.weight("positions", positions + kinds[0])
        x = op("Add", x, op("Slice", table, op.constant([0]), op("Shape", tokens)))
        return self._normalised(x, "embeddings.LayerNorm")

    def _attended(self, x: Tensor, name: str) -> Tensor:
        op, shape = self._op, self._op.constant([0, self._heads, self._width // self._heads])
        queries, keys, values = (
            op("Transpose", op("Reshape", self._linear(x, f"{name}.{part}"), shape), perm=order)
            for part, order in (("query", (1, 0, 2)), ("key", (1, 2, 0)), ("value", (1, 0, 2)))
        )
        scale = op.constant((self._width // self._heads) ** -0.5, np.float32)
        attention = op("Softmax", op("Mul", op("MatMul", queries, keys), scale))
        mixed = op("Transpose", op("MatMul", attention, values), perm=(1, 0, 2))
        return op("Reshape", mixed, op.constant([0, self._width]))

    def _added(self, x: Tensor, branch: Tensor, name: str, rows: Rows = Rows.APART) -> Tensor:
        total = self._op("Add", x, self._linear(branch, f"{name}.output.dense", rows))
        return self._normalised(total, f"{name}.output.LayerNorm")

    def _linear(self, x: Tensor, name: str, rows: Rows = Rows.APART) -> Tensor:
        matrix, bias = self._weights[f"{name}.weight"].T, self._weights[f"{name}.bias"]
        return self._op.linear(x, name, matrix, bias, rows)

    def _normalised(self, x: Tensor, name: str) -> Tensor:
        names = f"{name}.weight", f"{name}.bias"
        gain, bias = (self._op.weight(own, self._weights[own]) for own in names)
        return self._op("LayerNormalization", x, gain, bias, epsilon=self._epsilon)
