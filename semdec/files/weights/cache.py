"""Where converted networks are kept between builds."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import Any

from semdec.errors import InputError
from semdec.files.stored.archive import Arrays, write_archive

log = logging.getLogger(__name__)


def cache_file(name: str) -> Path:
    # Unlike pathlib's, this does not raise if the user has no home.
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("SEMDEC_CACHE") or Path(shared, "semdec"), f"{name}.zip")


def keep(file: Path, metadata: dict[str, Any], arrays: Arrays, what: str) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_archive(file, metadata, arrays)
    except (OSError, InputError):
        log.warning("cannot write to %s, so each build will convert %s again", file.parent, what)
