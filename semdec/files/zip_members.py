"""Reading the members of a zip file that may be damaged, or made to exhaust memory."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from semdec.errors import InputError, Place

ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)
"""What zipfile raises for a damaged file."""


class ZipLimits(NamedTuple):
    """How much a kind of zip may hold, and what to tell the user who gives one that is refused."""

    most_bytes: int
    too_large: str
    not_deflated: str


def zip_members(
    path: Path, limits: ZipLimits, is_wanted: Callable[[str], object] = lambda name: True
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each wanted member."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.most_bytes:
                raise InputError(Place(path), limits.too_large)
            for entry in archive.infolist():
                if not is_wanted(entry.filename):
                    continue
                # The stated size may be false. zipfile stops inflating at the size that is asked
                # for, but unpacks bzip2 and LZMA without a bound.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile(limits.not_deflated)
                with archive.open(entry) as member:
                    yield entry.filename, member.read(entry.file_size + 1)
    except ZIP_ERRORS as error:
        raise InputError(Place(path), f"unreadable zip file: {error}") from error
