"""The errors and warnings that semdec gives on purpose."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from os import PathLike

FilePath = str | PathLike[str]


class SemdecError(Exception):
    """Something the user can put right. The message says what."""


class UsageError(SemdecError, ValueError):
    """An argument or option that makes no sense."""


@dataclass(frozen=True)
class Place:
    """A file and, where it has lines, a line counted from 1."""

    file: FilePath
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.file}" if self.line is None else f"{self.file}:{self.line}"


class InputError(SemdecError):
    """A file that cannot be used: ``file:line: cause``."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(place, cause)
        self.place = place
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


def os_cause(error: OSError) -> str:
    """Returns the system's reason without its errno and file name, to follow a `Place`."""
    return (error.strerror or str(error)).lower()


def how_to_install(extra: str) -> str:
    """Returns the command that installs an extra. It needs a clone: the PyPI name is not ours."""
    return f"`pip install '.[{extra}]'`, run in a clone of semdec"


@contextmanager
def needing_extra(extra: str, purpose: str) -> Iterator[None]:
    """Say which extra to install, if an import in the block fails."""
    try:
        yield
    except ImportError as error:
        if (error.name or "").partition(".")[0] == "semdec":  # our own fault, which no extra mends
            raise
        raise SemdecError(f"{purpose} needs {how_to_install(extra)}: {error}") from error


@cache
def warn_once(log: logging.Logger, message: str) -> None:
    """Logs a warning only the first time, so that the inputs of a batch do not each repeat it."""
    log.warning("%s", message)


def forget_warnings() -> None:
    """Lets `warn_once` repeat its warnings, for a process that goes on to serve another user."""
    warn_once.cache_clear()
