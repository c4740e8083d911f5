"""Getting a converted Whisper: from the cache, from a folder, or from Hugging Face."""

from __future__ import annotations

import logging
import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from semdec.am_interface.whisper.stored import StoredWhisper
from semdec.errors import InputError, Place, SemdecError
from semdec.files.stored.archive import read_archive
from semdec.files.weights.cache import cache_file, keep
from semdec.files.weights.hub import fetched
from semdec.files.weights.pinned import PINS

log = logging.getLogger(__name__)

MEGABYTES = {"tiny": 150, "base": 290, "small": 970}
"""The sizes that may be named, and how much each downloads."""

# Raise this when the conversion changes, so that caches are made again.
_CONVERSION = 1
_DAMAGE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


def whisper_named(name: str | os.PathLike[str]) -> StoredWhisper:
    """Returns the converted Whisper of a size such as ``base``, or from a folder."""
    if isinstance(name, str) and name in MEGABYTES:
        return _cached(name, _cache_file(name))
    if not (folder := Path(name)).is_dir():
        sizes = ", ".join(MEGABYTES)
        raise InputError(Place(folder), f"not a folder with a Whisper in it, or {sizes} or none")
    return _converted(folder, folder.resolve().name)


def is_at_hand(name: str) -> bool:
    """Whether `whisper_named` would need no download."""
    return name not in MEGABYTES or _cache_file(name).exists()


def _cache_file(size: str) -> Path:
    return cache_file(f"whisper-{size}-{_CONVERSION}")


@lru_cache(maxsize=1)
def _cached(size: str, file: Path) -> StoredWhisper:
    # The archive has checksums, so one that is damaged is made again like one that is missing.
    with suppress(InputError, *_DAMAGE):
        return StoredWhisper.restore(*read_archive(file))
    repository = f"openai/whisper-{size}"
    log.info("fetching %s (%d MB) from Hugging Face, once", repository, MEGABYTES[size])
    names = tuple(PINS[repository].checksums)
    whisper = fetched(repository, names, lambda folder: _converted(folder, size))
    keep(file, whisper.metadata, whisper.arrays, "Whisper")
    return whisper


def _converted(folder: Path, name: str) -> StoredWhisper:
    # Late, since only a conversion needs onnx and safetensors.
    from semdec.am_interface.whisper.checkpoint import read_checkpoint
    from semdec.am_interface.whisper.conversion import converted
    from semdec.am_interface.whisper.network import Whisper

    try:
        whisper = converted(read_checkpoint(folder, name))
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(Place(folder), f"not a whole Whisper ({cause})") from error
    try:
        Whisper(whisper).try_out()
    except SemdecError as error:
        raise InputError(Place(folder), "its weights do not fit its config.json") from error
    return whisper
