"""Bringing back the scorer that a model file carries."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Scorer
from semdec.am_interface.sphinx.scorer import TiedMixtureScorer

_KINDS = {scorer.kind: scorer.restore for scorer in [TiedMixtureScorer]}


def restore_scorer(kind: str, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> Scorer:
    return _KINDS[kind](settings, arrays)
