"""Offline speech to intent: words, intent and slots in one pass.

The names in ``__all__`` are the public API. Every submodule is internal.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from semdec.errors import SemdecError
from semdec.options import SearchOptions, StreamOptions
from semdec.results import Alternative, Command, Event, Nearest, Perplexity, Result, Slot, Word

if TYPE_CHECKING:
    from semdec.builder import build
    from semdec.decode.online.stream import Stream
    from semdec.model import Model, load

__all__ = [
    "Alternative",
    "Command",
    "Event",
    "Model",
    "Nearest",
    "Perplexity",
    "Result",
    "SearchOptions",
    "SemdecError",
    "Slot",
    "Stream",
    "StreamOptions",
    "Word",
    "build",
    "load",
]

# These load numpy and numba, which `semdec --help` should not wait for.
_LATE = {
    "build": "semdec.builder",
    "load": "semdec.model",
    "Model": "semdec.model",
    "Stream": "semdec.decode.online.stream",
}


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'semdec' has no attribute {name!r}")
    return getattr(importlib.import_module(_LATE[name]), name)


def __dir__() -> list[str]:
    return __all__
