"""Running a converted Whisper with onnxruntime."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.whisper.features import HOP, SAMPLE_RATE, log_mel
from semdec.am_interface.whisper.stored import StoredWhisper
from semdec.am_interface.whisper.vocabulary import Vocabulary
from semdec.errors import SemdecError
from semdec.results import Seconds

Floats = NDArray[np.float32]

FRAME_SHIFT: Seconds = 2 * HOP / SAMPLE_RATE
"""The frame shift of the encoder's output."""
LONGEST_INPUT: Seconds = 30.0
_SILENCE_IN_FULL: Seconds = 1.0
_SILENT_FRAMES = 60


class Encoded(NamedTuple):
    """What the decoder attends to."""

    layers: list[Floats]
    """Each decoder layer's keys and values, in turn."""
    weights: Floats
    """The log of how many frames each encoded frame stands for."""


class Whisper:
    """Runs Whisper. It is thread-safe and starts no threads, so a forked process can use it."""

    def __init__(self, stored: StoredWhisper) -> None:
        self.settings, self._arrays = stored.settings, stored.arrays
        self.vocabulary = Vocabulary(self._arrays["token_text"], self._arrays["token_lengths"])
        self._encoder, self._decoder = _Session(stored, "encoder"), _Session(stored, "decoder")
        self.most_tokens = len(self._arrays["token_positions"])

    def opening(self, language: str) -> list[int]:
        """The tokens that come before a transcript."""
        codes = self.settings.languages
        return [self.settings.start, *([codes[language]] if codes else []), *self.settings.task]

    def try_out(self) -> None:
        """Runs the network once. Raises SemdecError if the parts do not fit together."""
        settings = self.settings
        heard = self.encode(np.ones((10, settings.mel_bands), np.float32))
        past = np.empty((2 * settings.decoder_layers, 0, settings.width), np.float32)
        self.decode([settings.start], [0], np.zeros((1, 1), np.float32), list(past), heard)

    def encode(self, energies: Floats, silent_frames: int = _SILENT_FRAMES) -> Encoded:
        """Encodes mel energies as if padded to 30 seconds, without which Whisper repeats itself.

        The frames of that silence differ only in position, and most of the work goes into them.
        So only `silent_frames` of them are computed, evenly spread, and attention counts each as
        many times as the frames that it stands for.
        """
        table = self._arrays["frame_positions"]
        whole = min(len(energies) // 2 + round(_SILENCE_IN_FULL / FRAME_SHIFT), len(table))
        rest = np.arange(whole, len(table))
        runs = np.array_split(rest, min(silent_frames, len(rest))) if len(rest) else []
        places = np.array([*range(whole), *(run[len(run) // 2] for run in runs)])
        weights = np.log(np.array([*[1] * whole, *map(len, runs)], np.float32))
        inputs = {
            # Two frames more, so that the one which the silence copies is clear of the edge.
            "features": log_mel(energies[: 2 * whole], 2 * whole + 4),
            "frames": np.minimum(places, whole).astype(np.float32),
            "positions": table[places],
            "weights": weights,
        }
        return Encoded(self._encoder.run(inputs), weights)

    def decode(
        self,
        tokens: Sequence[int],
        positions: Sequence[int],
        mask: Floats,
        past: Sequence[Floats],
        heard: Encoded,
    ) -> list[Floats]:
        """Returns each token's next-token log-probabilities, its alignment, and more `past`.

        `mask` is added to each token's attention to the past tokens, and then to these.
        """
        table, scale = self._arrays["decoder/embedding"], self._arrays["decoder/embedding.scale"]
        embedded = (table[:, tokens] * scale[tokens]).T + self._arrays["token_positions"][positions]
        inputs = {"tokens": embedded, "mask": mask, "weights": heard.weights}
        inputs |= {f"past {n}": array for n, array in enumerate(past)}
        inputs |= {f"heard {n}": array for n, array in enumerate(heard.layers)}
        return self._decoder.run(inputs)


_RUNNING: WeakKeyDictionary[StoredWhisper, Whisper] = WeakKeyDictionary()


def running(stored: StoredWhisper) -> Whisper:
    """Returns the Whisper for these weights, which is shared since it doubles their memory."""
    if stored not in _RUNNING:
        _RUNNING[stored] = Whisper(stored)
    return _RUNNING[stored]


class _Session:
    def __init__(self, stored: StoredWhisper, name: str) -> None:
        import onnxruntime  # late, since a run without Whisper should not wait for it

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        # Every call has other sizes, for which a plan of memory would only pile up.
        options.enable_mem_pattern = False
        try:
            weights = {
                key.removeprefix(f"{name}/"): onnxruntime.OrtValue.ortvalue_from_numpy(array)
                for key, array in stored.arrays.items()
                if key.startswith(f"{name}/")
            }
            options.add_external_initializers(list(weights), list(weights.values()))
            graph, providers = stored.arrays[name].tobytes(), ["CPUExecutionProvider"]
            self._session = onnxruntime.InferenceSession(graph, options, providers)
        except Exception as error:  # onnxruntime's errors share no other base
            raise _damaged(error) from error

    def run(self, inputs: dict[str, Any]) -> list[Floats]:
        try:
            return list(self._session.run(None, inputs))
        except Exception as error:
            raise _damaged(error) from error


def _damaged(error: Exception) -> SemdecError:
    cause = " ".join(str(error).split())[:200]
    return SemdecError(f"the model's Whisper cannot be run, so build it again ({cause})")
