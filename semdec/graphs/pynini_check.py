"""Saying how to get pynini, before an import of it fails."""

import importlib.util

from semdec.errors import SemdecError


def require_pynini(purpose: str) -> None:
    if importlib.util.find_spec("pynini") is None:
        raise SemdecError(
            f"{purpose} needs pynini, which has wheels only for x86-64 Linux. Get it with "
            "'pip install pynini' there, or 'conda install -c conda-forge pynini' elsewhere. "
            "Or use another machine and copy the model: decoding does not need pynini"
        )
