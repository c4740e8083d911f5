"""An append-only output file, which a later run can resume.

A progress log beside it records which input each stretch came from. Bytes that the log does not
cover, such as a line cut short, must match the start of what is written next.
"""

from __future__ import annotations

import errno
import json
import logging
import os
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from semdec.errors import InputError, Place, os_cause

log = logging.getLogger(__name__)

_MAGIC = b"semdec progress 1 "
_BLOCK = 2**20
_ADVICE = "It is left as it is: delete it, or choose another output"


class Done(NamedTuple):
    """The outcome of one input, as the progress log records it."""

    failed: int
    lattice_size: int


class OutputFile:
    def __init__(
        self, path: Path, file: BinaryIO, settings: Mapping[str, str], opened: ExitStack
    ) -> None:
        self._path, self._file, self._settings, self._opened = path, file, settings, opened
        self._log_path = path.with_name(f"{path.name}.progress")
        self._log: BinaryIO | None = None
        self._size = os.fstat(file.fileno()).st_size
        self._verified_size = self._verified_log_size = 0

    def resume(self, inputs: Iterable[tuple[Place, str]]) -> list[Done]:
        """Returns the outcomes of the inputs already done. Each input is a place and a hash."""
        done: list[Done] = []
        waiting = iter(inputs)
        for fingerprint, entry in self._logged():
            place, expected = next(waiting, (None, None))
            if place is None:
                raise self._refusal(f"holds more results than the {len(done)} of this batch")
            if fingerprint != expected:
                raise self._refusal(f"this result is not from {place} as that now is")
            done.append(entry)
        if self._size and not self._verified_log_size:
            log.info("%s has no record of progress, so it is checked by decoding again", self._path)
        return done

    def add(self, text: bytes, fingerprint: str, done: Done) -> None:
        with _write_errors_of(self._path):
            self._file.seek(self._verified_size)
            present = self._file.read(len(text))
            if not text.startswith(present):
                raise self._refusal("this is not what the batch writes here")
            _append(self._file, text[len(present) :])
        self._verified_size += len(text)
        line = f"{fingerprint} {len(text)} {zlib.crc32(text)} {done.failed} {done.lattice_size}\n"
        with _write_errors_of(self._log_path):
            _append(self._log or self._open_log(), line.encode())

    def finish(self) -> None:
        if self._size > self._verified_size:
            raise self._refusal("this is more than the batch writes")
        with _write_errors_of(self._path):
            os.fsync(self._file.fileno())  # a network disk may report being full only now

    def _logged(self) -> Iterator[tuple[str, Done]]:
        """Yields the log's entries, until one is damaged or does not match the output file."""
        if not self._log_path.exists():
            return
        with _write_errors_of(self._log_path), self._log_path.open("rb") as lines:
            header = lines.readline(_BLOCK)
            if not _MAGIC.startswith(header[: len(_MAGIC)]):
                raise InputError(Place(self._log_path), f"not a record of progress. {_ADVICE}")
            if not (self._size and self._has_same_settings(header)):
                return
            self._verified_log_size = len(header)
            self._file.seek(0)
            for line in lines:
                try:
                    fingerprint, *numbers = line.decode().split()
                    size, checksum, failed, lattice_size = map(int, numbers)
                except ValueError:
                    return
                is_whole = line.endswith(b"\n") and 0 <= size <= self._size - self._verified_size
                if not is_whole or zlib.crc32(self._file.read(size)) != checksum:
                    return
                yield fingerprint, Done(failed, lattice_size)
                self._verified_size += size
                self._verified_log_size += len(line)

    def _has_same_settings(self, header: bytes) -> bool:
        """Returns whether the header is whole. Raises if it records other settings."""
        try:
            earlier = dict(json.loads(header.removeprefix(_MAGIC)))
        except (ValueError, TypeError):
            return False
        if changed := [name for name, now in self._settings.items() if earlier.get(name) != now]:
            cause = f"was written with another {changed[0]}. {_ADVICE}"
            raise InputError(Place(self._path), cause)
        return header.endswith(b"\n")

    def _open_log(self) -> BinaryIO:
        self._log = self._opened.enter_context(self._log_path.open("ab", buffering=0))
        self._log.truncate(self._verified_log_size)
        if not self._verified_log_size:
            _append(self._log, _MAGIC + json.dumps(self._settings).encode() + b"\n")
        return self._log

    def _refusal(self, cause: str) -> InputError:
        self._file.seek(0)
        sizes = (
            min(_BLOCK, self._verified_size - start)
            for start in range(0, self._verified_size, _BLOCK)
        )
        line = 1 + sum(self._file.read(size).count(b"\n") for size in sizes)
        return InputError(Place(self._path, line), f"{cause}. {_ADVICE}")


@contextmanager
def open_output(path: Path, settings: Mapping[str, str]) -> Iterator[OutputFile]:
    """Open and lock the file.

    `settings` has all that the results depend on, other than the inputs. Its keys name the setting
    in the error when a resumed run differs.
    """
    with ExitStack() as opened:
        with _write_errors_of(path):
            if path.exists() and not path.is_file():
                raise InputError(Place(path), "cannot be written: this is not a regular file")
            file = opened.enter_context(path.open("a+b", buffering=0))
        _lock(file, path)
        yield OutputFile(path, file, settings, opened)


def _lock(file: BinaryIO, path: Path) -> None:
    """Locks the file with lockf, which forked workers do not inherit, so it ends with the run."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):  # else the file system has no locks
            raise InputError(Place(path), "another run is writing to it") from error


def _append(file: BinaryIO, data: bytes) -> None:
    while data:  # a disk that is nearly full takes a part
        data = data[file.write(data) :]


@contextmanager
def _write_errors_of(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        advice = "; once there is room, the same command resumes" * is_full
        raise InputError(Place(path), f"cannot be written: {os_cause(error)}{advice}") from error
