"""Finding a model's files in a recipe's folders, or in a Montreal Forced Aligner zip."""

from __future__ import annotations

import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

import yaml

from semdec.am_interface.kaldi.stream import KaldiStream
from semdec.data_prep.binary import BinaryReader
from semdec.data_prep.text_files import MAX_TEXT_BYTES, decode_text, numbered_lines
from semdec.errors import InputError, Place

# Where a recipe keeps each file, from the model's folder or one above it.
_USUAL_PLACES = {
    "phones.txt": ("phones.txt", "graph*/phones.txt", "lang*/phones.txt", "data/lang*/phones.txt"),
    "mfcc.conf": ("mfcc.conf", "conf/mfcc.conf"),
    "lexicon.txt": ("lexicon.txt", "data/local/dict*/lexicon.txt"),
}
_LEVELS_UP = 3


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
        return KaldiStream(self._bytes(file), Place(file)).begin_object()

    def lines(self, name: str) -> list[tuple[Place, str]]:
        """None if there is no such file."""
        file = self.find(name)
        return list(numbered_lines(decode_text(self._bytes(file), str(file)), file)) if file else []

    def options(self, name: str) -> dict[str, tuple[Place, str]]:
        """Each ``--name=value``."""
        return {
            option.replace("_", "-"): (place, value or "true")
            for place, line in self.lines(name)
            for option, value in re.findall(
                r"--([\w-]+)(?:\s*=\s*(\S+))?", line.partition("#")[0].lower()
            )
        }

    def aligner_metadata(self) -> dict[str, Any]:
        for file in filter(None, map(self.find, ("meta.json", "meta.yaml"))):
            try:  # as text, so that a phone named "no" or "y" stays a name
                metadata = yaml.load(self._bytes(file), yaml.BaseLoader)
            except (yaml.YAMLError, RecursionError) as error:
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
        table[entry[1]] = int(entry[2])
    return table


def _unzipped(path: Path) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_TEXT_BYTES:
                raise InputError(Place(path), f"unpacks to more than {MAX_TEXT_BYTES >> 20} MB")
            return {name.rpartition("/")[2]: archive.read(name) for name in archive.namelist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise InputError(Place(path), f"unreadable zip file: {error}") from error
