"""Finding a model's files in a recipe's folders, or in a Montreal Forced Aligner zip."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import yaml

from semdec.am_interface.kaldi.stream import KaldiStream
from semdec.errors import InputError, Place
from semdec.files.binary import BinaryReader
from semdec.files.text.text_files import decode_text, numbered_lines
from semdec.files.zip_members import ZipLimits, zip_members

# Where a recipe keeps each file, from the model's folder or one above it.
_USUAL_PLACES = {
    "phones.txt": ("phones.txt", "graph*/phones.txt", "lang*/phones.txt", "data/lang*/phones.txt"),
    "mfcc.conf": ("mfcc.conf", "conf/mfcc.conf"),
    "lexicon.txt": ("lexicon.txt", "data/local/dict*/lexicon.txt"),
}
_LEVELS_UP = 3
_MOST_UNZIPPED_BYTES = 2**29
_ZIP_LIMITS = ZipLimits(
    _MOST_UNZIPPED_BYTES,
    too_large=f"unreadable zip file: it unpacks to more than {_MOST_UNZIPPED_BYTES >> 20} MB",
    not_deflated="it is compressed with something other than deflate",
)
_OPTION = re.compile(r"--([\w-]+)(?:=(.+))?")


class ModelFiles:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._members = _unzipped(path) if path.is_file() else None

    def find(self, name: str) -> Path | None:
        if self._members is not None:
            return self.path / name if name in self._members else None
        folders = [self.path, *self.path.absolute().parents][
            : 1 + _LEVELS_UP * (name in _USUAL_PLACES)
        ]
        patterns = _USUAL_PLACES.get(name, (name,))
        return next(
            (f for folder in folders for p in patterns for f in sorted(folder.glob(p))), None
        )

    def stream(self, name: str) -> KaldiStream:
        if not (file := self.find(name)):
            raise InputError(Place(self.path), f"a Kaldi model needs its {name}")
        if not (data := self._bytes(file)).startswith(b"\0B"):
            data = decode_text(data, str(file)).encode()
        return KaldiStream(data, Place(file)).begin_object()

    def lines(self, name: str) -> list[tuple[Place, str]]:
        """Returns a file's numbered lines, or none if there is no such file."""
        file = self.find(name)
        return list(numbered_lines(decode_text(self._bytes(file), str(file)), file)) if file else []

    def options(self, name: str) -> dict[str, tuple[Place, str]]:
        """The place and value of each ``--name=value`` in a Kaldi config file, by name."""
        options = {}
        for place, line in self.lines(name):
            for word in re.sub(" ?= ?", "=", " ".join(line.partition("#")[0].split())).split():
                if not (option := _OPTION.fullmatch(word.lower())):
                    raise InputError(place, f"expected --name=value, found {word[:40]!r}")
                options[option[1].replace("_", "-")] = place, (option[2] or "true").strip("\"'")
        return options

    def aligner_metadata(self) -> dict[str, Any]:
        for file in filter(None, map(self.find, ("meta.json", "meta.yaml"))):
            try:  # as text, so that a phone named "no" or "y" stays a name
                metadata = yaml.load(decode_text(self._bytes(file), str(file)), yaml.BaseLoader)
            except (yaml.YAMLError, RecursionError, ValueError) as error:
                raise InputError(Place(file), "not valid JSON or YAML") from error
            return metadata if isinstance(metadata, dict) else {}
        return {}

    def _bytes(self, file: Path) -> bytes:
        return BinaryReader(file).data if self._members is None else self._members[file.name]


def symbol_table(lines: list[tuple[Place, str]]) -> dict[str, int]:
    table = {}
    for place, line in lines:
        if not (entry := re.fullmatch(r"(\S+)\s+([0-9]{1,9})", line)):
            raise InputError(place, "expected a symbol and its number")
        if entry[1] in table:
            raise InputError(place, f"the symbol {entry[1]!r} comes twice")
        table[entry[1]] = int(entry[2])
    return table


def _unzipped(path: Path) -> dict[str, bytes]:
    """Returns the members by base name: the aligner's folder is named after the model."""
    return {name.rpartition("/")[2]: data for name, data in zip_members(path, _ZIP_LIMITS)}
