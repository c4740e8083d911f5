"""A wav2vec 2.0 model, as `transformers` saves it, as an ONNX graph with 8-bit weights."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, parse_json
from semdec.files.text.text_files import read_text
from semdec.files.weights.onnx_writer import Rows, Tensor
from semdec.files.weights.tensors import read_weights
from semdec.files.weights.transformer_writer import TransformerWriter


def converted_wav2vec2(folder: Path) -> bytes:
    place = Place(file := folder / "config.json")
    config = expect(parse_json(read_text(file), place), dict, "the file", place)
    has_adapters = config.get("add_adapter") or config.get("adapter_attn_dim")
    if config.get("model_type") != "wav2vec2" or has_adapters:
        raise InputError(place, "only a plain wav2vec2 can be converted: export others to ONNX")
    try:
        return _Wav2Vec2(folder, config).graph()
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            Place(folder), f"not a whole wav2vec2 with a CTC head ({error})"
        ) from error


class _Wav2Vec2(TransformerWriter):
    def __init__(self, folder: Path, config: dict[str, Any]) -> None:
        sizes = int(config["hidden_size"]), int(config["num_attention_heads"])
        super().__init__(read_weights(folder, "wav2vec2."), *sizes, float(config["layer_norm_eps"]))
        self._config, self._norms_first = config, bool(config.get("do_stable_layer_norm"))

    def graph(self) -> bytes:
        op = self.op
        x = self.normalised(self._convolved("samples"), "feature_projection.layer_norm")
        x = self.linear(x, "feature_projection.projection")
        x = op("Add", x, self._positions(x))
        x = x if self._norms_first else self.normalised(x, "encoder.layer_norm")
        for n in range(int(self._config["num_hidden_layers"])):
            x = self._layer(x, f"encoder.layers.{n}")
        x = self.normalised(x, "encoder.layer_norm") if self._norms_first else x
        logits = op("Unsqueeze", self.linear(x, "lm_head"), op.constant([0]))
        return op.serialised({"samples": (1, None)}, [logits], holds_weights=True).tobytes()

    def _convolved(self, samples: Tensor) -> Tensor:
        op, x = self.op, self.op("Unsqueeze", samples, self.op.constant([0]))
        for n, stride in enumerate(self._config["conv_stride"]):
            name = f"feature_extractor.conv_layers.{n}"
            x = op("Conv", x, *self.parameters(f"{name}.conv"), strides=(int(stride),))
            if self._config["feat_extract_norm"] == "layer":
                x = self.normalised(op("Transpose", x, perm=(0, 2, 1)), f"{name}.layer_norm")
                x = op("Transpose", x, perm=(0, 2, 1))
            elif n == 0:  # a group for each channel
                x = op("InstanceNormalization", x, *self.parameters(f"{name}.layer_norm"))
            x = op("Gelu", x)
        return op("Transpose", op("Squeeze", x, op.constant([0])))

    def _positions(self, x: Tensor) -> Tensor:
        op, name = self.op, "encoder.pos_conv_embed.conv"
        # The kernel is stored as lengths and directions, under one of two pairs of names.
        is_old = f"{name}.weight_g" in self.weights
        ends = ("_g", "_v") if is_old else (".original0", ".original1")
        lengths, kernel = (
            self.weights[f"{name}{'' if is_old else '.parametrizations'}.weight{end}"]
            for end in ends
        )
        self.weights[f"{name}.weight"] = kernel * lengths / np.linalg.norm(kernel, axis=(0, 1))
        size, groups = kernel.shape[2], int(self._config["num_conv_pos_embedding_groups"])
        rows = op("Unsqueeze", op("Transpose", x), op.constant([0]))
        rows = op(
            "Conv", rows, *self.parameters(name), group=groups, pads=(size // 2, (size - 1) // 2)
        )
        return op("Transpose", op("Squeeze", op("Gelu", rows), op.constant([0])))

    def _layer(self, x: Tensor, name: str) -> Tensor:
        def attended(rows: Tensor) -> Tensor:
            mixed = self.attended(rows, [f"{name}.attention.{part}_proj" for part in "qkv"])
            return self.linear(mixed, f"{name}.attention.out_proj")

        def fed_forward(rows: Tensor) -> Tensor:
            hidden = self.op("Gelu", self.linear(rows, f"{name}.feed_forward.intermediate_dense"))
            return self.linear(hidden, f"{name}.feed_forward.output_dense", Rows.AFTER_GELU)

        for branch, norm in ((attended, "layer_norm"), (fed_forward, "final_layer_norm")):
            if self._norms_first:
                x = self.op("Add", x, branch(self.normalised(x, f"{name}.{norm}")))
            else:
                x = self.normalised(self.op("Add", x, branch(x)), f"{name}.{norm}")
        return x
