"""Kaldi's data folders, scp files and arks, as utterances."""

from __future__ import annotations

import logging
import re
import secrets
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from semdec.am_interface.acoustic_model import FeatureMatrix, Moments, Signal
from semdec.am_interface.kaldi.archives import (
    ark_offsets,
    file_pointed_to,
    matrix_at,
    matrix_pointed_to,
    read_pointer,
)
from semdec.errors import InputError, Place, warn_once
from semdec.files.text.text_files import numbered_lines, read_text
from semdec.inputs.utterances import Utterance

log = logging.getLogger(__name__)

Table = dict[str, tuple[Place, str]]

# As steps/make_mfcc.sh names the features of data/SET.
_RECIPE_ARK = re.compile(r"raw_[a-z]+_(?P<set>.+)\.\d+\.ark")
_SECONDS = r"(?:\d{1,9}(?:\.\d*)?|\.\d+)(?:[eE][-+]?0?\d)?"
_SEGMENT = re.compile(rf"(\S+)\s+({_SECONDS})\s+(-1(?:\.0*)?|{_SECONDS})(\s+\d+)?")


def kaldi_utterances(path: Path, run_commands: bool) -> list[Utterance] | None:
    if path.suffix.lower() == ".ark":
        recipe = _RECIPE_ARK.fullmatch(path.name)
        utterances = [
            Utterance(key, Place(path), partial(_read_ark, path, offset))
            for key, offset in ark_offsets(path).items()
        ]
        folder = path.absolute().parent.parent / "data" / recipe["set"] if recipe else None
        return _with_speakers(utterances, folder, uses_statistics=True) if folder else utterances
    if path.suffix.lower() == ".scp":
        utterances = _from_scp(path, run_commands)
        return _with_speakers(utterances, path.parent, uses_statistics=path.name == "feats.scp")
    if not path.is_dir():
        return None
    for scp in (path / "feats.scp", path / "wav.scp"):
        if scp.exists():
            return kaldi_utterances(scp, run_commands)
    if (path / "utt2spk").exists():
        arks = [
            ark
            for ark in _beside_recipe(path, "raw_*.ark")
            if (m := _RECIPE_ARK.fullmatch(ark.name)) and m["set"] == path.absolute().name
        ]
        return [u for ark in arks for u in kaldi_utterances(ark, run_commands) or ()] or None
    return None


def _from_scp(path: Path, run_commands: bool) -> list[Utterance]:
    entries = {
        key: Utterance(
            key,
            place,
            partial(_read_entry, pointer, place, run_commands),
            file=file_pointed_to(pointer, path),
            part=pointer,
        )
        for key, (place, pointer) in _table(path).items()
    }
    if path.name != "wav.scp" or not (path.parent / "segments").exists():
        return list(entries.values())
    last = _LastRecording(secrets.token_hex())
    utterances = []
    for id, (place, line) in _table(path.parent / "segments").items():
        found = _SEGMENT.fullmatch(line)
        if not found or found[1] not in entries:
            raise InputError(place, "expected an id, a recording of wav.scp, a start and an end")
        whole, start, end = entries[found[1]], float(found[2]), float(found[3])
        if 0 <= end <= start:
            raise InputError(place, f"ends at {end} s, which is not after its start")
        if found[4]:
            warn_once(log, f"{place.file}: channel numbers are ignored, and all channels are mixed")
        read, part = partial(_read_segment, last, whole, place, start, end), f"{whole.part} {line}"
        utterances.append(Utterance(id, place, read, offset=start, file=whole.file, part=part))
    return utterances


class _LastRecording:
    """Caches the latest recording, since its segments are usually decoded one after another."""

    def __init__(self, key: str) -> None:
        self._key = key
        self._held: tuple[tuple[str, int], Signal] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        """Makes segments that are pickled one by one share one cache in the worker."""
        return _last_recording_in_worker, (self._key,)

    def read(self, recording: Utterance, sample_rate: int) -> Signal:
        wanted, held = (recording.id, sample_rate), self._held
        if held is None or held[0] != wanted:
            self._held = held = wanted, recording.read(sample_rate)
        return held[1]


@lru_cache(maxsize=1)
def _last_recording_in_worker(key: str) -> _LastRecording:
    return _LastRecording(key)


def _read_entry(pointer: str, place: Place, run_commands: bool, sample_rate: int) -> Signal:
    if pointer.endswith("|") and not run_commands:
        raise InputError(place, "this is a command, which runs only with --run-commands")
    return read_pointer(pointer, place, sample_rate)


def _read_segment(
    last: _LastRecording, whole: Utterance, place: Place, start: float, end: float, rate: int
) -> Signal:
    if isinstance(samples := last.read(whole, rate), FeatureMatrix):
        raise InputError(whole.place, "expected audio to cut into segments, found features")
    if start * rate >= len(samples):
        raise InputError(place, f"starts at {start} s, after the recording's end")
    return samples[round(start * rate) : None if end < 0 else round(end * rate)]


def _with_speakers(
    utterances: list[Utterance], folder: Path, uses_statistics: bool
) -> list[Utterance]:
    if not (folder / "utt2spk").exists():
        return utterances
    speakers = {id: speaker for id, (_, speaker) in _table(folder / "utt2spk").items()}
    statistics = _statistics(folder) if uses_statistics else {}
    return [
        replace(
            u, speaker=speakers.get(u.id), speaker_moments=statistics.get(speakers.get(u.id, ""))
        )
        for u in utterances
    ]


def _statistics(folder: Path) -> dict[str, Moments]:
    if (folder / "cmvn.scp").exists():
        entries = _table(folder / "cmvn.scp").items()
        return {key: matrix_pointed_to(pointer, place) for key, (place, pointer) in entries}
    arks = [
        ark
        for ark in _beside_recipe(folder, "cmvn_*.ark")
        if ark.stem == f"cmvn_{folder.absolute().name}"
    ]
    return {
        key: matrix_at(ark, offset) for ark in arks[:1] for key, offset in ark_offsets(ark).items()
    }


def _beside_recipe(data_folder: Path, pattern: str) -> list[Path]:
    return sorted(data_folder.absolute().parent.parent.glob(f"*/{pattern}"))


def _table(path: Path) -> Table:
    table: Table = {}
    for place, line in numbered_lines(read_text(path), path):
        key, *rest = line.split(maxsplit=1)
        if not rest or key in table:
            raise InputError(place, f"expected a new key and its value, found {line[:40]!r}")
        table[key] = place, rest[0]
    return table


def _read_ark(path: Path, offset: int, sample_rate: int) -> Signal:
    return FeatureMatrix(matrix_at(path, offset).astype(np.float32))
