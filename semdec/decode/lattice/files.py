"""A folder of lattices."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from urllib.parse import quote

from semdec.decode.lattice.kaldi_text import kaldi_text, kaldi_words_text
from semdec.decode.lattice.slf import slf_text
from semdec.decode.lattice.word_lattice import Lattice
from semdec.errors import InputError, Place, UsageError, os_cause


class LatticeFiles:
    def __init__(self, folder: Path, format: str) -> None:
        if format not in ("slf", "kaldi"):
            raise UsageError(f"the lattice format must be slf or kaldi, not {format!r}")
        self._folder, self._format = folder, format
        self._uses: Counter[str] = Counter()

    def write(self, id: str, lattice: Lattice) -> None:
        is_first = not self._uses
        self._uses[id] += 1
        if self._format == "slf":
            # Quoting keeps an id inside the folder, and leaves the plus free to mark a repeat.
            repeat = f"+{self._uses[id]}" * (self._uses[id] > 1)
            self._write(
                f"{quote(id, safe='', errors='replace')}{repeat}.slf", slf_text(lattice, id), "w"
            )
            return
        if is_first:
            self._write("words.txt", kaldi_words_text(lattice.symbols), "w")
        self._write("lat.txt", kaldi_text(lattice, id), "w" if is_first else "a")

    def _write(self, name: str, text: str, mode: str) -> None:
        path = self._folder / name
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with path.open(mode, encoding="utf-8", errors="backslashreplace") as file:
                file.write(text)
        except OSError as error:
            raise InputError(Place(path), f"cannot be written: {os_cause(error)}") from error
