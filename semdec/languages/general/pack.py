"""What is known of one language beyond its numbers. All of it is optional.

A pack is a TOML file in `packs/`, or a table of `packs/others.toml`. Lists are parted by commas.
"""

from __future__ import annotations

import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files


@dataclass(frozen=True, eq=False)
class Pack:
    locales: list[str] = field(default_factory=list)
    """Other locales whose number words count too, such as Belgian French."""
    numbers: dict[str, int] = field(default_factory=dict)
    """Words for numbers under 100 that no library gives."""
    minus: str = ""
    point: str = ""
    ordinal: str = "(?!)"
    """The pattern of what follows the digits of an ordinal."""
    clock: str = "{} {}"
    """How the hour and minutes of "7:30" are read."""
    elides: bool = False
    """Whether a word may end at an apostrophe, as in "l'entrée"."""
    abbreviations: dict[str, str] = field(default_factory=dict)
    """The ways to say each abbreviation or symbol, the usual one first."""
    sounds: list[list[str]] = field(default_factory=list)
    """Patterns and their replacements, which in turn make a word's letters into its phones."""
    words: dict[str, str] = field(default_factory=dict)
    """Word lists, mostly named after the fields of `SmallWords` and `Phrasing`."""
    calendar: dict[str, str] = field(default_factory=dict)
    templates: dict[str, list[str]] = field(default_factory=dict)
    """Each type's templates. `semdec.languages.general.templates` has their syntax."""


@cache
def pack_of(code: str) -> Pack:
    folder = files(__package__) / "packs"
    if (file := folder / f"{code}.toml").is_file():
        return Pack(**tomllib.loads(file.read_text("utf-8")))
    return Pack(**tomllib.loads((folder / "others.toml").read_text("utf-8")).get(code, {}))


def listed(text: str) -> list[str]:
    return [" ".join(item.split()) for item in text.split(",") if item.strip()]
