"""Writing a file so that it is there whole, or as it was before."""

from __future__ import annotations

import errno
import os
import secrets
import stat
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from semdec.errors import InputError, Place, os_cause

_SUFFIX = ".semdec-partial"
_ABANDONED_SECONDS = 3600


def write_whole(path: Path, content: str | bytes) -> None:
    """Write the file, and make its folder if need be. Text is written as UTF-8."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(Place(path), f"cannot be written: {os_cause(error)}") from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place, mode and owner of `path` if the block ends well.

    A process that is killed leaves it behind under a hidden name, and the next write removes it.
    """
    target = Path(os.path.realpath(path))  # unlike `resolve`, it leaves a loop of links to `stat`
    earlier = None
    with suppress(FileNotFoundError):
        earlier = target.stat()
    if earlier and not stat.S_ISREG(earlier.st_mode):
        raise OSError(errno.EINVAL, "this is not a regular file")
    # A checksum, since the name itself may be as long as a name can be.
    prefix = f".{zlib.crc32(os.fsencode(target.name)):08x}-"
    _remove_abandoned(target.parent, prefix)
    partial = target.with_name(f"{prefix}{secrets.token_hex(6)}{_SUFFIX}")
    mode = 0o600 if earlier else 0o666  # nobody else may open it before it has the earlier mode
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            with suppress(OSError):  # the file system has no locks
                _lock(file, is_writer=True)
            if earlier:
                _copy_access(earlier, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
            if sys.platform == "win32":  # elsewhere, the lock is kept until the name is gone
                file.close()
            partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()


def _copy_access(earlier: os.stat_result, file: Path) -> None:
    """Give the file as much of the earlier one's group, owner and mode as this user may."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(file, -1, earlier.st_gid)
            os.chown(file, earlier.st_uid, -1)
    with suppress(OSError):  # some file systems have no modes
        file.chmod(stat.S_IMODE(earlier.st_mode))


def _remove_abandoned(folder: Path, prefix: str) -> None:
    """Remove the partial files that no writer has locked.

    Those of other targets must also be old, since another machine's lock may not show here.
    """
    for partial in folder.glob(f".*{_SUFFIX}"):
        with suppress(OSError):
            facts = partial.lstat()
            is_old = time.time() - facts.st_mtime > _ABANDONED_SECONDS
            # An empty one may be so new that its writer has yet to lock it.
            is_ours = partial.name.startswith(prefix) and facts.st_size > 0
            if stat.S_ISREG(facts.st_mode) and (is_old or is_ours):
                with partial.open("rb") as file:
                    _lock(file, is_writer=False)
                partial.unlink()


def _lock(file: BinaryIO, is_writer: bool) -> None:
    """Locks the file, or raises OSError if a writer has it. Windows removes no open file anyway."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, (fcntl.LOCK_EX if is_writer else fcntl.LOCK_SH) | fcntl.LOCK_NB)
