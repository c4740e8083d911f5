"""Finding the files of an HTK system, which go by custom rather than by fixed names."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from semdec.errors import InputError
from semdec.files.text.text_files import read_text

# The likeliest name of each file comes first.
_MODELS = ("hmmdefs", "mmf", "models", "newmacros", r".*\.mmf", r"hmmdefs[-_.].*", r".*\.hmmdefs")
_MACROS = ("macros",)
_TIED_LIST = ("tiedlist", r".*tied.?list.*", "hmmlist", r".*\.mlist")
_TREES = ("trees", r".*\.trees")
_DICTIONARY = ("dict", "dictionary", r".*\.dct")
_CONFIGS = (r".*config.*(?<!\.json)(?<!\.yaml)(?<!\.yml)(?<!\.py)", r".*\.(?:cfg|conf)")
_MMF_START = re.compile(r'\s*(?:~[ohstvum][\s"<:]|<BEGINHMM>)', re.IGNORECASE)


class SystemFiles(NamedTuple):
    definitions: list[Path]
    """The macro files, in the order to read them."""
    tied_list: Path | None
    trees: Path | None
    dictionary: Path | None
    configs: list[Path]


def find_system(path: Path) -> SystemFiles | None:
    """Finds a system's files from its folder or its master macro file. None if there is none."""
    candidates = _named(path, _MODELS) if path.is_dir() else filter(_is_mmf, [path])
    if (models := next(iter(candidates), None)) is None:
        return None
    folder = models.absolute().parent

    def nearby(names: tuple[str, ...]) -> list[Path]:
        """Finds files beside the models, or above a training round's folder such as hmm15."""
        is_round = re.fullmatch(r"hmm[-_.]?\d+", folder.name)
        return _named(models.parent, names) or (_named(folder.parent, names) if is_round else [])

    tied_list, trees, dictionary = (
        next(iter(nearby(names)), None) for names in (_TIED_LIST, _TREES, _DICTIONARY)
    )
    macros = [file for file in _named(models.parent, _MACROS) if file != models]
    return SystemFiles([*macros[:1], models], tied_list, trees, dictionary, nearby(_CONFIGS))


def _named(folder: Path, names: tuple[str, ...]) -> list[Path]:
    files = sorted(filter(Path.is_file, folder.glob("[!.]*")))
    patterns = [re.compile(rf"{name}(?:\.txt)?(?:\.gz)?", re.IGNORECASE) for name in names]
    return [file for pattern in patterns for file in files if pattern.fullmatch(file.name)]


def _is_mmf(file: Path) -> bool:
    with suppress(OSError, InputError):
        with file.open("rb") as stream:
            head = stream.read(64).decode("latin-1")
        return bool(_MMF_START.match(head) or _MMF_START.match(read_text(file)))
    return False
