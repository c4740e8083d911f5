"""Finished pieces of work, kept on disk so that an interrupted run resumes."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from semdec.data_prep.text_files import visible_files


class Journal:
    """JSON lines of a key and its value. A key is a digest of all that its value depends on."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._values: dict[str, Any] = {}
        for line in path.read_bytes().splitlines() if path.exists() else ():
            with suppress(ValueError, TypeError):  # the line that an interruption cut short
                key, value = json.loads(line)
                self._values[key] = value

    def get(self, key: str) -> Any:
        return self._values.get(key)

    def put(self, key: str, value: object) -> None:
        self._values[key] = json.loads(line := json.dumps([key, value]))[1]
        with self._path.open("a") as file:
            file.write(f"\n{line}")


def digest(*parts: object) -> str:
    """A path stands for the content of its file, or of all the files in its folder."""
    hashed = hashlib.sha256()
    for part in parts:
        if isinstance(part, Path):
            for file in visible_files(part) if part.is_dir() else [part]:
                with file.open("rb") as content:
                    hashed.update(hashlib.file_digest(content, "sha256").digest())
        else:
            hashed.update(part if isinstance(part, bytes) else repr(part).encode() + b"\0")
    return hashed.hexdigest()[:24]
