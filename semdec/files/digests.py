"""Short hashes of values, files and folders."""

from __future__ import annotations

import hashlib
from pathlib import Path

from semdec.files.text.text_files import visible_files


def digest(*parts: object) -> str:
    """Returns a hash of the parts. A path stands for the content of its file or folder."""
    hashed = hashlib.sha256()
    for part in parts:
        if isinstance(part, Path):
            for file in visible_files(part) if part.is_dir() else [part]:
                with file.open("rb") as content:
                    hashed.update(hashlib.file_digest(content, "sha256").digest())
        else:
            hashed.update(part if isinstance(part, bytes) else repr(part).encode() + b"\0")
    return hashed.hexdigest()[:24]
