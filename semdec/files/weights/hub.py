"""Downloading pretrained weights from Hugging Face. Only a build does.

The hub's client keeps the files, in a layout that is its own affair. It does not check them, so
each is compared with a `Pin`: the package's, or else what the hub said when it was first asked.
"""

from __future__ import annotations

import hashlib
import logging
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from semdec.errors import InputError, SemdecError, os_cause
from semdec.files.stored.archive import read_archive, write_archive
from semdec.files.weights.cache import cache_file
from semdec.files.weights.pinned import PINS, Pin
from semdec.results import Seconds

if TYPE_CHECKING:
    from huggingface_hub import HfFileMetadata

log = logging.getLogger(__name__)

T = TypeVar("T")

_PATIENCE: Seconds = 30
_LONG_WAIT: Seconds = 45
_PAUSES: tuple[Seconds, ...] = (0.5, 2)
_BUSY = (429, 500, 502, 503, 504)
_LATEST = "main"
# Xet has hosts of its own, and the client does not fall back on plain HTTP.
_XET_ADVICE = "If a firewall or mirror blocks Xet, set HF_HUB_DISABLE_XET=1"
_SHA_256 = re.compile("[0-9a-f]{64}")


class FetchError(SemdecError):
    """The weights are not on this machine, and could not be downloaded."""


class NotOnHubError(FetchError):
    """The hub answered that it has no such file."""


def fetched(repository: str, names: Sequence[str], read: Callable[[Path], T]) -> T:
    """Returns `read` of a folder with these files, fetching any that are missing or damaged.

    The first name must be of a file at the top of the repository.
    """
    with suppress(InputError):
        if folder := kept_folder(repository, names):
            return read(folder)
    revision, offers = _offers(repository, names)
    checksums = (PINS.get(repository) or _noted_pin(repository, offers)).checksums
    files = [
        _checked(repository, revision, name, offers[name], checksums.get(name)) for name in names
    ]
    try:
        return read(files[0].parent)
    except InputError as error:
        raise FetchError(f"{repository} cannot be used ({error.cause})") from error


def kept_folder(repository: str, names: Sequence[str]) -> Path | None:
    """Returns the folder of an earlier download, or None if a file is missing or damaged."""
    from huggingface_hub import try_to_load_from_cache

    pin = PINS.get(repository) or _recalled_pin(repository)
    for revision in dict.fromkeys((pin.commit, _LATEST)):
        found = [try_to_load_from_cache(repository, name, revision=revision) for name in names]
        files = [Path(file) for file in found if isinstance(file, str)]
        with suppress(OSError):
            if len(files) == len(names) and all(
                name not in pin.checksums or _checksum(file) == pin.checksums[name]
                for name, file in zip(names, files, strict=True)
            ):
                return files[0].parent
    return None


def _offers(repository: str, names: Sequence[str]) -> tuple[str, dict[str, HfFileMetadata]]:
    """The revision to download, and what the hub says of each file in it."""
    if pin := PINS.get(repository):
        # A mirror may hold only the latest commit, which will do if its files are the same.
        with suppress(NotOnHubError):
            return pin.commit, {name: _offer(repository, name, pin.commit) for name in names}
    return _LATEST, {name: _offer(repository, name, _LATEST) for name in names}


def _offer(repository: str, name: str, revision: str) -> HfFileMetadata:
    """Fetches a file's metadata. Unlike a download, it fails at once if the hub is unreachable."""
    from huggingface_hub import get_hf_file_metadata, hf_hub_url

    pauses = list(_PAUSES)
    while True:
        try:
            url = hf_hub_url(repository, name, revision=revision)
            return get_hf_file_metadata(url, timeout=_PATIENCE)
        # The client passes on the errors of whichever HTTP library it uses, hence `Exception`.
        except Exception as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            if status == HTTPStatus.NOT_FOUND:
                raise NotOnHubError(_cannot_fetch(repository, f"no {name} there")) from error
            if status not in _BUSY or not pauses:
                raise FetchError(_cannot_fetch(repository, _cause(error))) from error
        time.sleep(pauses.pop(0))


def _checked(
    repository: str, revision: str, name: str, offer: HfFileMetadata, expected: str | None
) -> Path:
    """Returns the file, downloaded if need be, and once more if its SHA-256 is wrong."""
    from huggingface_hub import hf_hub_download

    download = partial(hf_hub_download, repository, name, revision=revision, etag_timeout=_PATIENCE)
    vouched_for = {offer.etag}
    # With no checksum to go by, only a new download rules out a damaged copy from before.
    for afresh in (expected is None, True):
        try:
            with _advising_if_slow(name) if offer.xet_file_data else nullcontext():
                found = _checksum(file := Path(download(force_download=afresh)))
        except Exception as error:
            message = _cannot_fetch(repository, _cause(error))
            if offer.xet_file_data and not (isinstance(error, OSError) and error.filename):
                message += f". {_XET_ADVICE}"
            raise FetchError(message) from error
        if expected in (None, found):
            return file
        # Otherwise the client would keep returning this copy, even once the hub has the right one.
        with suppress(OSError):
            file.unlink()
        if found in vouched_for:
            raise FetchError(
                f"the hub serves another {name} for {repository} than the one expected "
                f"(its SHA-256 is {found}, not {expected})"
            )
        vouched_for.add(found)  # the same wrong checksum twice is not damage in transit
    raise FetchError(f"{repository} arrived damaged twice (the SHA-256 of {name} is wrong)")


@contextmanager
def _advising_if_slow(name: str) -> Iterator[None]:
    """Logs advice if the block is slow: Xet silently retries an unreachable host for minutes."""
    timer = threading.Timer(_LONG_WAIT, log.info, ["still fetching %s. %s", name, _XET_ADVICE])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _noted_pin(repository: str, offers: dict[str, HfFileMetadata]) -> Pin:
    """Returns the hub's checksums, and saves them so that later builds can check offline."""
    # Only a large file has its SHA-256 for an ETag.
    tags = {name: offer.etag or "" for name, offer in offers.items()}
    commit = next(iter(offers.values())).commit_hash or _LATEST
    pin = Pin(commit, {name: tag for name, tag in tags.items() if _SHA_256.fullmatch(tag)})
    with suppress(OSError, InputError):
        (file := _pin_file(repository)).parent.mkdir(parents=True, exist_ok=True)
        write_archive(file, pin._asdict(), {})
    return pin


def _recalled_pin(repository: str) -> Pin:
    with suppress(InputError, KeyError):
        noted, _ = read_archive(_pin_file(repository))
        return Pin(noted["commit"], noted["checksums"])
    return Pin(_LATEST, {})


def _pin_file(repository: str) -> Path:
    return cache_file(f"{repository.replace('/', '--')}-checksums")


def _checksum(file: Path) -> str:
    with file.open("rb") as contents:
        return hashlib.file_digest(contents, "sha256").hexdigest()


def _cannot_fetch(repository: str, cause: str) -> str:
    return f"cannot fetch {repository} from Hugging Face ({cause})"


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {os_cause(error)}"
    return str(error).strip().partition("\n")[0][:200] or type(error).__name__
