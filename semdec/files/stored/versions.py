"""Opening a stored file of any version up to the present one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from semdec.errors import InputError, Place
from semdec.files.stored.archive import Arrays

Contents = tuple[dict[str, Any], Arrays]
"""An archive's metadata and arrays."""


@dataclass(frozen=True)
class Versions:
    """Version 1 of a format, and a step to each later one."""

    upgrades: Sequence[Callable[[Contents], Contents]] = ()
    """The first turns version 1 into version 2, and so on."""

    @property
    def latest(self) -> int:
        return len(self.upgrades) + 1

    def upgraded(self, contents: Contents, path: Path) -> Contents:
        """Returns the contents converted to the latest version."""
        version = contents[0].get("version")
        if type(version) is not int or version < 1:
            raise InputError(Place(path), f"the file is damaged (its version is {version!r:.20})")
        if version > self.latest:
            cause = f"format version {version}, but this semdec reads up to {self.latest}"
            raise InputError(Place(path), f"{cause}: upgrade it")
        for upgrade in self.upgrades[version - 1 :]:
            contents = upgrade(contents)
        return contents
