"""Sphinx's files of cepstra: a count, then that many floats."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from semdec.am_interface.acoustic_model import FeatureMatrix
from semdec.errors import Place
from semdec.files.binary import BinaryReader
from semdec.inputs.utterances import Utterance

# The file does not say, and Sphinx's tools all default to this.
_CEPSTRA = 13


def sphinx_utterances(path: Path, run_commands: bool) -> list[Utterance] | None:
    if path.suffix.lower() != ".mfc" or not _byte_order(BinaryReader(path).data):
        return None
    return [Utterance(path.stem, Place(path), partial(_read, path))]


def _byte_order(data: bytes) -> str | None:
    floats, spare = divmod(len(data) - 4, 4)
    counts = {"<": int.from_bytes(data[:4], "little"), ">": int.from_bytes(data[:4], "big")}
    return next((order for order, count in counts.items() if count == floats and not spare), None)


def _read(path: Path, sample_rate: int) -> FeatureMatrix:
    reader = BinaryReader(path)
    reader.byte_order = _byte_order(reader.data) or "<"
    (count,) = reader.ints(1)
    reader.require(
        count % _CEPSTRA == 0, f"expected {_CEPSTRA} cepstra a frame, not {count} in all"
    )
    return FeatureMatrix(reader.array(np.float32, count).reshape(-1, _CEPSTRA).astype(np.float32))
