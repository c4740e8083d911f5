"""File names in lists, which may have been written on another system or from another folder."""

from __future__ import annotations

import os
from pathlib import Path

WORKING_FOLDER = Path()


def located(name: str, *folders: Path) -> Path:
    """Finds a file in the first folder that has it, as written or else as a Windows path."""
    spellings = name, name.strip('"').replace("\\", "/")
    places = (folder / spelling for spelling in spellings for folder in folders)
    # Unlike Path.exists, this never raises, however strange the name.
    return next(filter(os.path.exists, places), Path(name))
