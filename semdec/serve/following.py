"""Rebuilding a model file whenever its house changes. The server then reloads the file."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from semdec.data_prep.templates.server import house_at
from semdec.errors import SemdecError, UsageError
from semdec.results import Seconds
from semdec.storage.model_file import read_model, write_model

log = logging.getLogger(__name__)


@contextmanager
def following(file: Path, house: str | None, interval: Seconds) -> Iterator[None]:
    stopped = threading.Event()
    if house:
        if not 0 < interval < math.inf:
            raise UsageError(f"follow_seconds must be above 0 and finite, not {interval}")
        follower = _Follower(file, house)
        threading.Thread(target=follower.run, args=(stopped, interval), daemon=True).start()
    try:
        yield
    finally:
        stopped.set()


class _Follower:
    def __init__(self, file: Path, house: str) -> None:
        self._file, self._house = file, house
        parts = read_model(file)
        is_fixed = parts.speech and not parts.sources
        if not isinstance(recipe := parts.description.get("house"), dict) or is_fixed:
            raise UsageError(
                "to follow a house, build with --home-assistant and the default acoustic model"
            )
        self._digest = recipe.get("digest")

    def run(self, stopped: threading.Event, interval: Seconds) -> None:
        complaint = ""
        while not stopped.is_set():
            try:
                self._catch_up()
                complaint = ""
            except SemdecError as error:
                if complaint != (complaint := str(error)):
                    log.warning("%s; still serving the house as it was", error)
            stopped.wait(interval)

    def _catch_up(self) -> None:
        from semdec.building.templates import for_changed_house, house_digest

        if (digest := house_digest(house := house_at(self._house))) != self._digest:
            write_model(self._file, for_changed_house(read_model(self._file), house))
            self._digest = digest
