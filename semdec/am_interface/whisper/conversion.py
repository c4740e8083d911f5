"""Whisper's encoder and decoder as ONNX graphs, with 8-bit weights.

They differ from the usual exports in two ways. The encoder takes any length up to 30 seconds. The
decoder takes any nodes of a tree of tokens, with a mask that shows each its ancestors, so one call
serves a step of a beam search, a whole known sentence, or both.
"""

from __future__ import annotations

import numpy as np
import onnx

from semdec.am_interface.whisper.checkpoint import Checkpoint
from semdec.am_interface.whisper.stored import StoredWhisper
from semdec.files.weights.onnx_writer import Floats, GraphWriter, Rows, Tensor

Affine = tuple[Floats, Floats]
"""A matrix shaped (inputs, outputs), and a bias."""


def converted(checkpoint: Checkpoint) -> StoredWhisper:
    encoder, decoder = _Encoder(checkpoint), _Decoder(checkpoint)
    arrays = {
        "encoder": encoder.graph(),
        "decoder": decoder.graph(),
        "frame_positions": checkpoint.weights["encoder.embed_positions.weight"],
        "token_positions": checkpoint.weights["decoder.embed_positions.weight"],
        "token_text": np.frombuffer(b"".join(checkpoint.tokens), np.uint8),
        "token_lengths": np.array([*map(len, checkpoint.tokens)], np.uint8),
    }
    for name, part in (("encoder", encoder), ("decoder", decoder)):
        arrays |= {f"{name}/{key}": array for key, array in part.op.weights.items()}
    return StoredWhisper.restore(vars(checkpoint.settings), arrays)


class _Transformer:
    rows: Rows

    def __init__(self, checkpoint: Checkpoint) -> None:
        self.checkpoint, self.settings, self.op = checkpoint, checkpoint.settings, GraphWriter()
        self.head_width = self.settings.width // self.settings.heads

    def affine(self, *names: str) -> Affine:
        """Returns these layers side by side, with the attention's scaling folded into queries."""
        matrices, biases = [], []
        for name in names:
            matrix = self.checkpoint.weights[f"{name}.weight"].T
            bias = self.checkpoint.weights.get(f"{name}.bias", np.zeros_like(matrix[0]))
            scale = np.float32(self.head_width**-0.5 if name.endswith("q_proj") else 1)
            matrices.append(scale * matrix)
            biases.append(scale * bias)
        return np.hstack(matrices), np.concatenate(biases)

    def normalised(self, x: Tensor, name: str, scale: Floats | float = 1.0) -> Tensor:
        gain, bias = (
            self.op.weight(key, self.checkpoint.weights[key] * scale)
            for key in (f"{name}.weight", f"{name}.bias")
        )
        return self.op("LayerNormalization", x, gain, bias)

    def normalised_linear(self, x: Tensor, norm: str, *names: str) -> Tensor:
        """Adds a layer norm and a linear layer. A few channels are huge but have tiny weights,
        so scale is moved between the two: the product is the same, with less rounding error."""
        matrix, bias = self.affine(*names)
        scale = np.sqrt(np.maximum(np.linalg.norm(matrix, axis=1), 1e-6))
        x = self.normalised(x, norm, scale)
        return self.op.linear(x, names[0], matrix / scale[:, None], bias, self.rows)

    def heads(self, x: Tensor, *order: int) -> Tensor:
        """Splits (rows, width) into (rows, heads, head width), transposed to `order`."""
        shape = self.op.constant([0, self.settings.heads, self.head_width])
        return self.op("Transpose", self.op("Reshape", x, shape), perm=order)

    def self_attention_inputs(self, x: Tensor, layer: str) -> list[Tensor]:
        names = (f"{layer}.self_attn.{part}_proj" for part in "qkv")
        joined = self.normalised_linear(x, f"{layer}.self_attn_layer_norm", *names)
        return self.op.several(3, "Split", joined, axis=1)

    def attended(self, x: Tensor, attention: Tensor, values: Tensor, name: str) -> Tensor:
        op, name = self.op, f"{name}.out_proj"
        mixed = op("Transpose", op("MatMul", attention, values), perm=(1, 0, 2))
        mixed = op("Reshape", mixed, op.constant([0, self.settings.width]))
        return op("Add", x, op.linear(mixed, name, *self.affine(name), self.rows))

    def fed_forward(self, x: Tensor, layer: str) -> Tensor:
        op, name = self.op, f"{layer}.fc2"
        hidden = op("Gelu", self.normalised_linear(x, f"{layer}.final_layer_norm", f"{layer}.fc1"))
        return op("Add", x, op.linear(hidden, name, *self.affine(name), Rows.AFTER_GELU))


class _Encoder(_Transformer):
    """From log-mel frames to the keys and values that each layer of the decoder attends to."""

    rows = Rows.TOGETHER

    def graph(self) -> np.ndarray:
        op, settings = self.op, self.settings
        x = op("Unsqueeze", op("Transpose", "features"), op.constant([0]))
        for name, stride in (("encoder.conv1", 1), ("encoder.conv2", 2)):
            kernel, bias = (
                op.weight(key, self.checkpoint.weights[key])
                for key in (f"{name}.weight", f"{name}.bias")
            )
            x = op("Gelu", op("Conv", x, kernel, bias, pads=(1, 1), strides=(stride,)))
        x = op("Transpose", op("Squeeze", x, op.constant([0])))
        x = op("Add", op("Gather", x, op("Cast", "frames", to=onnx.TensorProto.INT64)), "positions")
        for layer in (f"encoder.layers.{n}" for n in range(self.checkpoint.encoder_layers)):
            queries, keys, values = self.self_attention_inputs(x, layer)
            scores = op("MatMul", self.heads(queries, 1, 0, 2), self.heads(keys, 1, 2, 0))
            scores, values = op("Add", scores, "weights"), self.heads(values, 1, 0, 2)
            x = self.attended(x, op("Softmax", scores), values, f"{layer}.self_attn")
            x = self.fed_forward(x, layer)
        names = [
            f"decoder.layers.{n}.encoder_attn.{part}_proj"
            for n in range(settings.decoder_layers)
            for part in "kv"
        ]
        joined = self.normalised_linear(x, "encoder.layer_norm", *names)
        outputs = [
            self.heads(part, *((1, 0, 2) if n % 2 else (1, 2, 0)))
            for n, part in enumerate(op.several(len(names), "Split", joined, axis=1))
        ]
        inputs = {"features": (None, settings.mel_bands), "positions": (None, settings.width)}
        return op.serialised(inputs | {"frames": (None,), "weights": (None,)}, outputs)


class _Decoder(_Transformer):
    """From embedded tokens to the log-probabilities of the next, where the alignment heads look,
    and the tokens' own keys and values for later calls."""

    rows = Rows.APART

    def graph(self) -> np.ndarray:
        op, settings, x = self.op, self.settings, "tokens"
        inputs: dict[str, tuple[int | None, ...]] = {x: (None, settings.width)}
        inputs |= {"mask": (None, None), "weights": (None,)}
        cached, alignments = [], []
        for n in range(settings.decoder_layers):
            layer, past, heard = f"decoder.layers.{n}", _names("past", n), _names("heard", n)
            inputs |= dict.fromkeys(past, (None, settings.width))
            inputs |= dict.fromkeys(heard, (settings.heads, None, None))
            queries, *new = self.self_attention_inputs(x, layer)
            cached += new
            keys, values = (op("Concat", *pair, axis=0) for pair in zip(past, new, strict=True))
            scores = op("MatMul", self.heads(queries, 1, 0, 2), self.heads(keys, 1, 2, 0))
            attention = op("Softmax", op("Add", scores, "mask"))
            x = self.attended(x, attention, self.heads(values, 1, 0, 2), f"{layer}.self_attn")

            name = f"{layer}.encoder_attn"
            queries = self.normalised_linear(x, f"{name}_layer_norm", f"{name}.q_proj")
            scores = op("MatMul", self.heads(queries, 1, 0, 2), heard[0])
            attention = op("Softmax", op("Add", scores, "weights"))
            x = self.fed_forward(self.attended(x, attention, heard[1], name), layer)
            if heads := [head for depth, head in self.checkpoint.alignment_heads if depth == n]:
                alignments.append(op("Gather", attention, op.constant(heads)))
        # The table of embeddings is also the last layer, so it is stored only as that.
        embedding = self.checkpoint.weights["decoder.embed_tokens.weight"].T
        x, no_bias = self.normalised(x, "decoder.layer_norm"), np.zeros_like(embedding[0])
        logs = op("LogSoftmax", op.linear(x, "embedding", embedding, no_bias, self.rows))
        alignment = op("ReduceMean", op("Concat", *alignments, axis=0), axes=[0], keepdims=0)
        return op.serialised(inputs, [logs, alignment, *cached])


def _names(kind: str, layer: int) -> list[str]:
    return [f"{kind} {2 * layer}", f"{kind} {2 * layer + 1}"]
