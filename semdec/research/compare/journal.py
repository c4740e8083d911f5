"""Finished pieces of work, kept on disk so that an interrupted run resumes."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import Any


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

    def keys(self) -> frozenset[str]:
        return frozenset(self._values)

    def put(self, key: str, value: object) -> None:
        self._values[key] = json.loads(line := json.dumps([key, value]))[1]
        with self._path.open("a") as file:
            file.write(f"\n{line}")
