"""A pretrained network that places sentences of like meaning close together."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.errors import SemdecError

Vector = NDArray[np.float32]

_MOST_TOKENS = 128
_LOADING = threading.Lock()


@dataclass(frozen=True, eq=False)
class SentenceEncoder:
    """Threads may share one. It is loaded when it is first needed, and starts no threads."""

    name: str
    network: NDArray[np.uint8]
    """An ONNX file, from tokens to a vector for each."""
    tokenizer: NDArray[np.uint8]
    """Its ``tokenizer.json``."""
    _loaded: list[Any] = field(default_factory=list, init=False)

    def encode(self, text: str) -> Vector:
        """Returns a unit vector. There are no batches: in 8 bits, their texts affect each other."""
        try:
            return self._run(text)
        except Exception as error:  # the errors of onnxruntime and tokenizers share no other base
            cause = " ".join(str(error).split())[:200]
            raise SemdecError(f"the sentence encoder cannot be run ({cause})") from error

    def _run(self, text: str) -> Vector:
        with _LOADING:
            if not self._loaded:
                self._loaded.extend(self._load())
        tokenizer, session = self._loaded
        tokens = np.array([tokenizer.encode(text).ids], np.int64)
        given = {
            "input_ids": tokens,
            "attention_mask": 1 + 0 * tokens,
            "token_type_ids": 0 * tokens,
        }
        output, *_ = session.run(None, {arg.name: given[arg.name] for arg in session.get_inputs()})
        mean: Vector = output.reshape(-1, output.shape[-1]).mean(axis=0, dtype=np.float32)
        if not 0 < (length := np.linalg.norm(mean)) < np.inf:
            raise ValueError("its output has no direction")
        return mean / length

    def _load(self) -> tuple[Any, Any]:
        import onnxruntime  # late, since a sentence that is one of the examples needs neither
        import tokenizers

        tokenizer = tokenizers.Tokenizer.from_str(self.tokenizer.tobytes().decode())
        if hasattr(tokenizer, "compile"):  # from version 1.0 on
            tokenizer.padding = None
            tokenizer.truncation = tokenizers.Truncation(max_length=_MOST_TOKENS)
            tokenizer = tokenizer.compile()
        else:
            tokenizer.no_padding()
            tokenizer.enable_truncation(_MOST_TOKENS)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        graph, providers = self.network.tobytes(), ["CPUExecutionProvider"]
        return tokenizer, onnxruntime.InferenceSession(graph, options, providers)
