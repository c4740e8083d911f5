"""From the paths that a user names to the utterances that they stand for."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import overload

import numpy as np

from semdec.am_interface.acoustic_model import FeatureMatrix, Signal
from semdec.audio import containers
from semdec.audio.reading import read_audio
from semdec.errors import InputError, Place, os_cause
from semdec.files.binary import BinaryReader
from semdec.files.stored.archive import plain_array
from semdec.files.text.listed_paths import WORKING_FOLDER, located
from semdec.files.text.text_files import numbered_lines, read_text, visible_files
from semdec.inputs.htk import htk_utterances
from semdec.inputs.kaldi import kaldi_utterances
from semdec.inputs.sphinx import sphinx_utterances
from semdec.inputs.utterances import Reader, Utterance, failing

log = logging.getLogger(__name__)

_READERS: list[Reader] = [sphinx_utterances, htk_utterances, kaldi_utterances]
AUDIO_SUFFIXES = {
    ".aif", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus", ".sph",
    ".w64", ".wav", *containers.SUFFIXES,
}  # fmt: skip
_FEATURE_SUFFIXES = {".ark", ".fbank", ".fea", ".htk", ".mfc", ".mfcc", ".npy", ".plp"}
_MOST_NAMED = 5
_LIST_SUFFIXES = {".list", ".lst", ".txt"}


class _Listing(Sequence[Utterance]):
    """A list of utterances that keeps a plain file as its name, in a tenth of the memory."""

    def __init__(self, entries: list[str | Utterance]) -> None:
        self._entries = entries

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> Utterance: ...

    @overload
    def __getitem__(self, index: slice) -> _Listing: ...

    def __getitem__(self, index: int | slice) -> Utterance | _Listing:
        if isinstance(index, slice):
            return _Listing(self._entries[index])
        if not isinstance(entry := self._entries[index], str):
            return entry
        path = Path(entry)
        read = _read_npy if path.suffix.lower() == ".npy" else read_audio
        return Utterance(path.stem, Place(path), partial(read, path))


def find_utterances(paths: Iterable[Path], run_commands: bool) -> Sequence[Utterance]:
    """Returns the utterances in order. A bad path stays in place, as an utterance that fails."""
    entries = [entry for path in paths for entry in _expand(path, run_commands, is_named=True)]
    first_with: dict[str, str | Place] = {}
    for entry in entries:
        id, place = (Path(entry).stem, entry) if isinstance(entry, str) else (entry.id, entry.place)
        if first_with.setdefault(id, place) != place:
            log.warning("different inputs have the same id, such as %r", id)
            break
    return _Listing(entries)


def _expand(path: Path, run_commands: bool, is_named: bool) -> Sequence[str | Utterance]:
    """Returns a path's utterances. A plain folder or list is expanded only if `is_named`."""
    found: Sequence[str | Utterance] | None
    try:
        for reader in _READERS:
            if (found := reader(path, run_commands)) is not None:
                break
        else:
            if not is_named or not (path.is_dir() or path.suffix.lower() in _LIST_SUFFIXES):
                return [str(path)]
            found = [u for file in _members(path) for u in _expand(file, run_commands, False)]
        if not found:
            raise InputError(Place(path), "holds no audio or features")
    except InputError as error:
        return [Utterance(path.stem, Place(path), failing(error))]
    except OSError as error:  # such as a name that is too long to look up
        return [
            Utterance(path.stem, Place(path), failing(InputError(Place(path), os_cause(error))))
        ]
    return found


def _members(path: Path) -> Iterable[Path]:
    if not path.is_dir():
        lines = numbered_lines(read_text(path), path)
        return (located(line, path.parent, WORKING_FOLDER) for _, line in lines)
    files = visible_files(path)
    # Features beside recordings were most likely made from them.
    audio = [file for file in files if file.suffix.lower() in AUDIO_SUFFIXES]
    kept = audio or [file for file in files if file.suffix.lower() in _FEATURE_SUFFIXES]
    if kept and (others := [file.name for file in sorted({*files} - {*kept})]):
        more = f" and {len(others) - _MOST_NAMED:,} more" * (len(others) > _MOST_NAMED)
        log.warning("%s: passing over %s%s", path, ", ".join(others[:_MOST_NAMED]), more)
    return kept


def _read_npy(path: Path, sample_rate: int) -> Signal:
    try:
        values = plain_array(BinaryReader(path).data)
    except ValueError as error:
        raise InputError(Place(path), f"not a .npy file of numbers: {error}") from error
    if values.ndim == 3 and len(values) == 1:  # a batch of one
        values = values[0]
    if values.ndim != 2:
        raise InputError(
            Place(path), f"expected a row for each frame, not the shape {values.shape}"
        )
    return FeatureMatrix(values.astype(np.float32))
