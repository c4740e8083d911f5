"""Saying which extra to install, when an optional library is missing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from semdec.errors import SemdecError


@contextmanager
def needing_extra(extra: str, purpose: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        if (error.name or "").partition(".")[0] == "semdec":  # our own fault, which no extra mends
            raise
        raise SemdecError(f"{purpose} needs `pip install 'semdec[{extra}]'`: {error}") from error
