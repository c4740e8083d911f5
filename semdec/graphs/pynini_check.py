"""Saying how to get pynini, before an import of it fails."""

import importlib.util

from semdec.errors import SemdecError

HOW_TO_GET_PYNINI = (
    "It has wheels only for x86-64 Linux: get it with 'pip install pynini' there, or "
    "'conda install -c conda-forge pynini' elsewhere"
)


def has_pynini() -> bool:
    return importlib.util.find_spec("pynini") is not None


def require_pynini(purpose: str) -> None:
    if not has_pynini():
        raise SemdecError(
            f"{purpose} needs pynini. {HOW_TO_GET_PYNINI}. Or use another machine and copy the "
            "model: decoding does not need pynini"
        )
