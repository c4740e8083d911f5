"""A sentence encoder that only looks up a random vector for each letter."""

import string

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from tokenizers import Tokenizer, models

WIDTH = 8


def write(folder):
    (folder / "onnx").mkdir(parents=True, exist_ok=True)
    letters = {letter: n for n, letter in enumerate(f"?{string.ascii_lowercase} ")}
    Tokenizer(models.BPE(letters, [], unk_token="?")).save(str(folder / "tokenizer.json"))
    table = np.random.default_rng(0).normal(size=(len(letters), WIDTH)).astype(np.float32)
    graph = helper.make_graph(
        [helper.make_node("Gather", ["table", "input_ids"], ["states"])],
        "letters",
        [helper.make_tensor_value_info("input_ids", TensorProto.INT64, [1, "tokens"])],
        [helper.make_tensor_value_info("states", TensorProto.FLOAT, [1, "tokens", WIDTH])],
        [numpy_helper.from_array(table, "table")],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    onnx.save(model, folder / "onnx" / "model_quantized.onnx")
    return folder
