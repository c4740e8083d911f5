"""Keeping up with a model file and its lists, while clients are being served."""

from __future__ import annotations

import logging
import threading
import time
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path

from semdec.errors import SemdecError
from semdec.model import Model, load
from semdec.results import Seconds

log = logging.getLogger(__name__)

_INTERVAL: Seconds = 0.25

Stamp = tuple[int, int, int] | None


class LatestModel:
    """The model in some files, which a thread watches. An older model stays usable."""

    def __init__(
        self, file: Path, lists: Mapping[str, Path], try_out: Callable[[Model], object]
    ) -> None:
        """`try_out` raises SemdecError if a new model will not do."""
        self._file, self._lists, self._try_out = file, lists, try_out
        self._loaded = self._seen = self._stamps()
        self._plain, self._plain_stamp = load(file), self._loaded[0]
        self.model = self._plain.with_lists(lists)
        threading.Thread(target=_watch, args=[weakref.ref(self)], daemon=True).start()

    def check(self) -> None:
        """Reloads changed files, once they look the same twice running: one may be half written."""
        before, self._seen = self._seen, self._stamps()
        if self._seen != before or self._seen == self._loaded:
            return
        self._loaded = self._seen
        try:
            plain = self._plain if self._seen[0] == self._plain_stamp else load(self._file)
            self._try_out(model := plain.with_lists(self._lists))
        except SemdecError as error:
            log.warning("%s; still serving the model as it was", error)
            return
        self._plain, self._plain_stamp, self.model = plain, self._seen[0], model
        log.info("took up the changes to %s", self._file.stem)

    def _stamps(self) -> list[Stamp]:
        return [_stamp(file) for file in (self._file, *self._lists.values())]


def _stamp(file: Path) -> Stamp:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _watch(reference: weakref.ref[LatestModel]) -> None:
    while latest := reference():
        latest.check()
        del latest
        time.sleep(_INTERVAL)
