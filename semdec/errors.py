"""The errors that semdec raises on purpose."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike


class SemdecError(Exception):
    """Something the user can put right. The message says what."""


class UsageError(SemdecError, ValueError):
    """An argument or option that makes no sense."""


@dataclass(frozen=True)
class Place:
    """A file and, where it has lines, a line counted from 1."""

    file: str | PathLike[str]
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
    """The system's reason without its errno and file name, to follow a `Place`."""
    return (error.strerror or str(error)).lower()
