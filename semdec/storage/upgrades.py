"""From each older format of a model file to the next."""

from __future__ import annotations

from typing import Any, get_args

import numpy as np

from semdec.acceptance.scorer import (
    BIAS,
    FEATURES,
    SPEECH,
    WHISPER,
    WHISPER_ALONE,
    WORDING,
    shipped_for_speech,
)
from semdec.am_interface.acoustic_model import ScoreKind
from semdec.am_interface.denoiser.senones import FIRST_MIX, SenoneNetwork
from semdec.files.stored.versions import Contents, Versions

_THRESHOLD_OF_VERSION_1 = 0.08
"""Its release acted on far less sure paths than later ones do. This keeps what it understood."""
_RETIRED = {
    *("negation", "voice", "posterior", "words"),
    *("a negation", "lacking words in a short order"),
}
"""Features that version 2 weighed, and that a fit gives next to no weight."""


def _to_version_2(contents: Contents) -> Contents:
    """Version 2 names its language, and carries the denoiser that version 1 took from the package.

    It may also hold Whisper, examples, a tagger and weights of acceptance.
    """
    metadata, arrays = contents
    if "scorer/phone_states" in arrays:
        network = SenoneNetwork.shipped().of_senones(arrays["columns/pdfs"]).arrays()
        arrays = arrays | {f"scorer/{name}": array for name, array in network.items()}
    return metadata | {"language": "en"}, arrays


def _to_version_3(contents: Contents) -> Contents:
    """Version 3 has all the weights of acceptance in one field, each term in the same form.

    It also says how the denoiser's scores are weighted.
    """
    metadata, arrays = contents
    if "scorer/denoiser/rows" in arrays:
        arrays = {"scorer/denoiser/mix": np.array(FIRST_MIX, np.float16)} | arrays
    terms: dict[str, Any] = {}

    def add(name: str, weights: dict[str, float], threshold: float) -> None:
        kept = {
            f: w for f, w in weights.items() if f in (BIAS, *FEATURES[name]) or f not in _RETIRED
        }
        terms[name] = {"weights": kept, "threshold": threshold}

    if sound := metadata.get("sound"):
        for kind, weights in sound["weights"].items():
            add(kind, weights, sound["thresholds"][kind])
    elif "background/garbage" in arrays:
        for kind in get_args(ScoreKind):
            add(kind, shipped_for_speech("en").terms[kind].weights, _THRESHOLD_OF_VERSION_1)
    if "wording" in metadata:
        add(WORDING, **metadata["wording"]["scope"])
    if "whisper" in metadata:
        both, alone = metadata["acceptance"], metadata.get("lone_acceptance")
        alone = alone or both
        add(WHISPER, both["frame"], both["threshold"])
        add(WHISPER_ALONE, alone["frame"], alone["threshold"])
        add(SPEECH, (both if "scorer" in metadata else alone)["speech"], 0.5)
    return metadata | {"acceptance": terms}, arrays


VERSIONS = Versions([_to_version_2, _to_version_3])
