"""From the inputs that a user names to the audio files that they stand for."""

from __future__ import annotations

import logging
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from semdec.data_prep.text_files import numbered_lines, read_text
from semdec.errors import InputError, Place

log = logging.getLogger(__name__)

_AUDIO_SUFFIXES = {
    ".aif", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus", ".sph",
    ".w64", ".wav",
    # libsndfile cannot read these, but an error for each is better than passing them over.
    ".aac", ".m4a", ".webm", ".wma",
}  # fmt: skip
_LIST_SUFFIXES = {".list", ".lst", ".txt"}


def audio_files(inputs: Iterable[Path]) -> list[Path | InputError]:
    """Files as given, folders in sorted order, and lists of paths. A bad input stays in place."""
    found: list[Path | InputError] = []
    for path in inputs:
        try:
            found += _expand(path)
        except InputError as error:
            found.append(error)
    stems = Counter(path.stem for path in set(found) if isinstance(path, Path))
    if shared := sorted(stem for stem, count in stems.items() if count > 1):
        log.warning("different files have the same id, such as %r", shared[0])
    return found


def _expand(path: Path) -> list[Path]:
    if path.is_dir():
        files = sorted(
            file for file in path.rglob("[!.]*") if file.suffix.lower() in _AUDIO_SUFFIXES
        )
    elif path.suffix.lower() in _LIST_SUFFIXES:
        files = [_listed(line, path) for _, line in numbered_lines(read_text(path), path)]
    else:
        return [path]
    if not files:
        raise InputError(Place(path), "holds no audio files")
    return files


def _listed(line: str, list_file: Path) -> Path:
    """A relative path is looked for beside the list, then from the working folder."""
    beside = list_file.parent / line
    return beside if os.path.exists(beside) else Path(line)  # noqa: PTH110 (never raises)
