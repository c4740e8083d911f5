"""A BERT sentence encoder as an ONNX graph with 8-bit weights, for those that have no export."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import onnx
from numpy.typing import NDArray

from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, parse_json
from semdec.files.text.text_files import read_text
from semdec.files.weights.onnx_writer import Rows, Tensor
from semdec.files.weights.tensors import read_weights
from semdec.files.weights.transformer_writer import TransformerWriter


def converted_bert(folder: Path) -> NDArray[np.uint8]:
    place = Place(file := folder / "config.json")
    config = expect(parse_json(read_text(file), place), dict, "the file", place)
    if (config.get("model_type"), config.get("hidden_act")) != ("bert", "gelu"):
        raise InputError(place, "only a BERT can be converted: export any other kind to ONNX")
    try:
        heads, layers = int(config["num_attention_heads"]), int(config["num_hidden_layers"])
        sizes = int(config["hidden_size"]), heads, float(config["layer_norm_eps"])
        return _Bert(read_weights(folder, "bert."), *sizes).graph(layers)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise InputError(Place(folder), f"not a whole BERT ({error})") from error


class _Bert(TransformerWriter):
    def graph(self, layers: int) -> NDArray[np.uint8]:
        op, x = self.op, self._embedded("input_ids")
        for layer in (f"encoder.layer.{n}" for n in range(layers)):
            names = [f"{layer}.attention.self.{part}" for part in ("query", "key", "value")]
            x = self._added(x, self.attended(x, names), f"{layer}.attention")
            hidden = op("Gelu", self.linear(x, f"{layer}.intermediate.dense"))
            x = self._added(x, hidden, layer, Rows.AFTER_GELU)
        return op.serialised({"input_ids": (1, None)}, [x], onnx.TensorProto.INT64, True)

    def _embedded(self, batch: Tensor) -> Tensor:
        op, tokens = self.op, self.op("Squeeze", batch, self.op.constant([0]))
        words, positions, kinds = (
            self.weights[f"embeddings.{name}_embeddings.weight"]
            for name in ("word", "position", "token_type")
        )
        scales = np.maximum(np.abs(words).max(axis=1, keepdims=True), 1e-12) / 127
        whole = op("Gather", op.weight("words", np.round(words / scales).astype(np.int8)), tokens)
        x = op("Cast", whole, to=onnx.TensorProto.FLOAT)
        x = op("Mul", x, op("Gather", op.weight("words.scale", scales), tokens))
        table = op.weight("positions", positions + kinds[0])
        x = op("Add", x, op("Slice", table, op.constant([0]), op("Shape", tokens)))
        return self.normalised(x, "embeddings.LayerNorm")

    def _added(self, x: Tensor, branch: Tensor, name: str, rows: Rows = Rows.APART) -> Tensor:
        total = self.op("Add", x, self.linear(branch, f"{name}.output.dense", rows))
        return self.normalised(total, f"{name}.output.LayerNorm")
