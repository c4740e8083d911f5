"""A zip of JSON metadata and plain arrays, written atomically and checked as it is read."""

from __future__ import annotations

import json
import math
import mmap
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.errors import InputError, Place, os_cause
from semdec.files.whole_files import replacing
from semdec.files.zip_members import ZIP_ERRORS

Arrays = dict[str, NDArray[Any]]

_METADATA = "model.json"
_NPY_START = re.compile(rb"\x93NUMPY(?:\x01\x00(..)|[\x02\x03]\x00(....))", re.DOTALL)
_NPY_TYPE = re.compile(rb"'descr' *: *'([<>|=]?(?:[iu][1248]|f[248]|b1))'")
_NPY_SHAPE = re.compile(rb"'shape' *: *\(([0-9L, ]{0,200})\)")
_NPY_FORTRAN = re.compile(rb"'fortran_order' *: *True")
_SMALLEST_MAPPED = 2**17
_LONGEST_EMPTY_AXIS = 2**18


def write_archive(path: Path, metadata: dict[str, Any], arrays: Arrays) -> None:
    """Writes the archive atomically: after a failure, an earlier file at `path` is still whole."""
    try:
        # Members keep ZipInfo's fixed date, so that equal models are equal files.
        with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo(_METADATA), json.dumps(metadata))
            for name, array in arrays.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                    np.lib.format.write_array(
                        member, np.ascontiguousarray(array), (1, 0), allow_pickle=False
                    )
    except OSError as error:
        raise InputError(Place(path), f"cannot write the model: {os_cause(error)}") from error


def read_archive(path: Path, maps_large: bool = False) -> tuple[Any, Arrays]:
    """Returns the metadata and the arrays.

    With `maps_large`, large arrays of bytes take memory only once they are used. The file must not
    be written over in place while they live, so this is only for a command that soon ends.
    """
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
            metadata, arrays, whole = json.loads(archive.read(_METADATA)), {}, None
            if maps_large:
                with suppress(OSError):  # some file systems cannot
                    whole = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
            for member in (member for member in members if member.filename.endswith(".npy")):
                name = member.filename.removesuffix(".npy")
                if whole is None or member.file_size < _SMALLEST_MAPPED:
                    arrays[name] = plain_array(archive.read(member))
                    continue
                with archive.open(member) as content:  # reading it through checks its CRC
                    first = file.tell()
                    while content.read(_SMALLEST_MAPPED):
                        pass
                arrays[name] = plain_array(whole[first:][: member.file_size])
            return metadata, arrays
    except (*ZIP_ERRORS, KeyError) as error:
        raise InputError(Place(path), f"not a semdec model, or a damaged one ({error})") from error


def plain_array(data: bytes | memoryview) -> NDArray[Any]:
    """Parses a .npy file. Unlike `np.load`, it allocates for the bytes, not the shape claimed."""
    if not (start := _NPY_START.match(bytes(data[:16]))):
        raise ValueError("an array has no .npy header")
    end = start.end() + int.from_bytes(start[1] or start[2], "little")
    header = bytes(data[start.end() : end])
    kind, sizes = _NPY_TYPE.search(header), _NPY_SHAPE.search(header)
    if not (kind and sizes):
        raise ValueError("an array does not hold plain numbers")
    dtype, shape = np.dtype(kind[1].decode()), tuple(map(int, re.findall(rb"\d+", sizes[1])))
    is_absurd = max(shape, default=0) > max(len(data), _LONGEST_EMPTY_AXIS)
    if is_absurd or math.prod(shape) * dtype.itemsize != len(data) - end:
        raise ValueError(f"an array of {len(data) - end} bytes cannot be shaped {shape}")
    array = np.frombuffer(data, dtype, offset=end)
    array = array.reshape(shape, order="F" if _NPY_FORTRAN.search(header) else "C")
    # A member may start at any byte, so wider numbers are copied to align them.
    stays_mapped = isinstance(data, memoryview) and dtype.itemsize == 1
    return array.astype(dtype.newbyteorder("="), order="C", copy=not stays_mapped)
