"""Downloading pretrained weights from Hugging Face. Only a build does."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from semdec.errors import InputError, Place, SemdecError
from semdec.results import Seconds

T = TypeVar("T")

_PATIENCE: Seconds = 15


class FetchError(SemdecError):
    """The weights are not on this machine, and could not be downloaded."""


def fetched(repository: str, names: Sequence[str], read: Callable[[Path], T]) -> T:
    """What `read` makes of a folder with these files. If they are damaged, they are fetched anew.

    The first name must be of a file at the top of the repository.
    """
    try:
        return read(_downloaded(repository, names, afresh=False))
    except InputError:
        try:
            return read(_downloaded(repository, names, afresh=True))
        except InputError as error:
            raise FetchError(f"{repository} arrived damaged twice ({error.cause})") from error


def kept_folder(repository: str, names: Sequence[str]) -> Path | None:
    """Where an earlier download left these files, if it did."""
    from huggingface_hub import try_to_load_from_cache

    found = [try_to_load_from_cache(repository, name) for name in names]
    files = [Path(file) for file in found if isinstance(file, str)]
    return files[0].parent if len(files) == len(names) and all(map(_is_whole, files)) else None


def _downloaded(repository: str, names: Sequence[str], afresh: bool) -> Path:
    """The hub's client keeps a file only once it is whole, and shows a progress bar."""
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url

    # The client passes on the errors of whichever HTTP library it uses, hence `Exception`.
    unreachable = None
    try:  # one quick question first, since a download that cannot start retries for a long time
        get_hf_file_metadata(hf_hub_url(repository, names[0]), timeout=_PATIENCE)
    except Exception as error:
        unreachable = error
    options: dict[str, Any] = (
        {"local_files_only": True} if unreachable else {"force_download": afresh}
    )
    try:
        files = [Path(hf_hub_download(repository, name, **options)) for name in names]
    except Exception as error:
        cause = str(unreachable or error).strip().partition("\n")[0][:200]
        raise FetchError(f"cannot fetch {repository} from Hugging Face ({cause})") from error
    for file in files:
        if not _is_whole(file):
            raise InputError(Place(file), "its checksum is wrong")
    return files[0].parent


def _is_whole(file: Path) -> bool:
    """The client stores a large file under its SHA-256, but does not check that itself."""
    if not re.fullmatch("[0-9a-f]{64}", expected := file.resolve().name):
        return True
    with file.open("rb") as contents:
        return hashlib.file_digest(contents, "sha256").hexdigest() == expected
