"""Writing lattices. Workers format them as text, and the parent writes that in input order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote

from semdec.decode.lattice.kaldi_text import kaldi_text, kaldi_words_text
from semdec.decode.lattice.slf import slf_text
from semdec.decode.lattice.word_lattice import Lattice
from semdec.errors import InputError, Place, os_cause
from semdec.symbols import Symbol

LATTICE_FORMATS = {"slf": slf_text, "kaldi": kaldi_text}
_ARCHIVE = "lat.txt"


class LatticeFiles:
    """Collects formatted lattices in `text`, for a `LatticeFolder` to write."""

    def __init__(self, format: str) -> None:
        self.text, self._text_of = "", LATTICE_FORMATS[format]

    def write(self, id: str, lattice: Lattice) -> None:
        self.text += self._text_of(lattice, id)


class LatticeFolder:
    def __init__(self, folder: Path, format: str, symbols: Sequence[Symbol]) -> None:
        self._folder, self._format, self._symbols = folder, format, symbols
        self._uses: Counter[str] = Counter()
        self._archive_size = 0

    def keep(self, earlier: Iterable[tuple[str, int]]) -> None:
        """Resume an earlier run, given its ids and the size that `add` returned for each."""
        sizes: Counter[str] = Counter()
        for id, size in earlier:
            if size:
                sizes[self._next_slf_name(id) if self._format == "slf" else _ARCHIVE] += size
        for name, size in sizes.items():
            path = self._folder / name
            if not path.is_file() or path.stat().st_size < size:
                cause = "is missing or cut short, so the batch that wrote it cannot resume"
                raise InputError(Place(path), cause)
        self._archive_size = sizes[_ARCHIVE]

    def add(self, id: str, text: str) -> int:
        """Returns its size in bytes."""
        if self._format == "slf":
            return self._write(self._next_slf_name(id), text)
        if not self._archive_size:
            self._write("words.txt", kaldi_words_text(self._symbols))
        self._archive_size += (size := self._write(_ARCHIVE, text, self._archive_size))
        return size

    def _next_slf_name(self, id: str) -> str:
        self._uses[id] += 1
        # Quoting keeps an id inside the folder, and leaves the plus free to mark a repeat.
        repeat = f"+{self._uses[id]}" * (self._uses[id] > 1)
        return f"{quote(id, safe='', errors='replace')}{repeat}.slf"

    def _write(self, name: str, text: str, offset: int = 0) -> int:
        """What stood at `offset` or after it is dropped."""
        path = self._folder / name
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with path.open("ab" if offset else "wb") as file:
                if offset:
                    file.truncate(offset)
                return file.write(text.encode(errors="backslashreplace"))
        except OSError as error:
            raise InputError(Place(path), f"cannot be written: {os_cause(error)}") from error
