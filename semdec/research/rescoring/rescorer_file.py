"""Any rescoring model as one file."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from semdec.errors import InputError, Place, SemdecError
from semdec.files.stored.archive import Arrays, read_archive, write_archive
from semdec.files.stored.nested_arrays import with_arrays, without_arrays
from semdec.files.stored.versions import Versions
from semdec.research.rescoring.kinds import restore_model, store_model
from semdec.research.rescoring.sentence_model import SentenceModel

FORMAT = "semdec rescorer"
_VERSIONS = Versions()

_DAMAGE = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    SemdecError,
    TypeError,
    ValueError,
)


def save_rescorer(model: SentenceModel, path: Path) -> None:
    arrays: Arrays = {}
    stored = without_arrays(store_model(model), arrays)
    write_archive(path, {"format": FORMAT, "version": _VERSIONS.latest, "model": stored}, arrays)


def load_rescorer(path: Path) -> SentenceModel:
    metadata, arrays = read_archive(path)
    if not isinstance(metadata, dict) or metadata.get("format") != FORMAT:
        raise InputError(Place(path), "not a rescoring model; `semdec train-rescorer` writes those")
    metadata, arrays = _VERSIONS.upgraded((metadata, arrays), path)
    try:
        if any(np.isnan(array).any() for array in arrays.values()):
            raise ValueError("an array holds what is not a number")
        model = restore_model(with_arrays(metadata["model"], arrays))
        # Parts that do not fit each other should fail here, not in the middle of a run.
        if not np.isfinite(model.log_probabilities(("the", "<unk>"))).all():
            raise ValueError("its scores are not finite")
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(Place(path), f"a damaged rescoring model ({cause})") from error
    return model
