"""A zip of JSON metadata and plain arrays, written atomically and read with suspicion."""

from __future__ import annotations

import io
import json
import os
import secrets
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.errors import InputError, Place, os_cause

Arrays = dict[str, NDArray[Any]]

_METADATA = "model.json"


def write_archive(path: Path, metadata: dict[str, Any], arrays: Arrays) -> None:
    """Whatever goes wrong, an earlier file at `path` stays whole."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise InputError(Place(path), "cannot write the model: this is not a regular file")
    partial = target.with_name(f".{secrets.token_hex(6)}.semdec-partial")
    try:
        with partial.open("xb") as file:
            # Members keep ZipInfo's fixed date, so that equal models are equal files.
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr(zipfile.ZipInfo(_METADATA), json.dumps(metadata))
                for name, array in arrays.items():
                    with archive.open(
                        zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True
                    ) as member:
                        np.lib.format.write_array(
                            member, np.ascontiguousarray(array), (1, 0), allow_pickle=False
                        )
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise InputError(Place(path), f"cannot write the model: {os_cause(error)}") from error
    finally:
        if partial.exists():
            partial.unlink()


def read_archive(path: Path) -> tuple[Any, Arrays]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(Place(path), os_cause(error)) from error
    try:
        with file, zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            # Nothing is compressed, so nothing can be larger than the file.
            claimed = sum(max(member.file_size, member.compress_size) for member in members)
            if claimed > path.stat().st_size or any(member.compress_type for member in members):
                raise ValueError("its parts are not stored plainly")
            metadata = json.loads(archive.read(_METADATA))
            return metadata, {
                name.removesuffix(".npy"): plain_array(archive.read(name))
                for name in archive.namelist()
                if name.endswith(".npy")
            }
    except (zipfile.BadZipFile, KeyError, ValueError, EOFError, OSError, RuntimeError) as error:
        raise InputError(Place(path), f"not a semdec model, or a damaged one ({error})") from error


def plain_array(data: bytes) -> NDArray[Any]:
    """Unlike `np.load`, this allocates for the bytes present, not for the shape claimed."""
    stream = io.BytesIO(data)
    if np.lib.format.read_magic(stream) != (1, 0):
        raise ValueError("an array has an unusual header")
    shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype.kind not in "fiub":
        raise ValueError("an array does not hold plain numbers")
    return (
        np.frombuffer(data, dtype, offset=stream.tell())
        .reshape(shape, order="F" if is_fortran else "C")
        .copy()
    )
