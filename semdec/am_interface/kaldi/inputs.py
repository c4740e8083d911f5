"""Kaldi's data folders, scp files and arks, as utterances."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from semdec.am_interface.acoustic_model import Moments, Signal
from semdec.am_interface.kaldi.archives import ark_offsets, as_signal, matrix_at, read_pointer
from semdec.am_interface.utterances import Utterance
from semdec.data_prep.text_files import numbered_lines, read_text
from semdec.errors import InputError, Place

Table = dict[str, tuple[Place, str]]

# As steps/make_mfcc.sh names the features of data/SET.
_RECIPE_ARK = re.compile(r"raw_[a-z]+_(?P<set>.+)\.\d+\.ark")


def kaldi_utterances(path: Path, run_commands: bool) -> list[Utterance] | None:
    if path.suffix == ".ark":
        recipe = _RECIPE_ARK.fullmatch(path.name)
        utterances = [
            Utterance(key, Place(path), partial(_read_ark, path, offset))
            for key, offset in ark_offsets(path).items()
        ]
        folder = path.absolute().parent.parent / "data" / recipe["set"] if recipe else None
        return _with_speakers(utterances, folder, uses_statistics=True) if folder else utterances
    if path.suffix == ".scp":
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
    entries = _table(path)

    @lru_cache(maxsize=1)  # a recording's segments mostly come together
    def read(key: str, sample_rate: int) -> Signal:
        place, pointer = entries[key]
        return as_signal(read_pointer(pointer, place, run_commands, sample_rate))

    def read_segment(place: Place, key: str, start: float, end: float, sample_rate: int) -> Signal:
        samples = np.asarray(read(key, sample_rate))
        if start * sample_rate >= len(samples):
            raise InputError(place, f"starts at {start} s, after the recording's end")
        return samples[round(start * sample_rate) : None if end < 0 else round(end * sample_rate)]

    if path.name != "wav.scp" or not (path.parent / "segments").exists():
        return [Utterance(key, place, partial(read, key)) for key, (place, _) in entries.items()]
    utterances = []
    for id, (place, line) in _table(path.parent / "segments").items():
        found = re.fullmatch(
            r"(\S+)\s+(\d{1,9}(?:\.\d*)?)\s+(-1|\d{1,9}(?:\.\d*)?)(?:\s+\d+)?", line
        )
        if not found or found[1] not in entries:
            raise InputError(place, "expected an id, a recording of wav.scp, a start and an end")
        start, end = float(found[2]), float(found[3])
        utterances.append(
            Utterance(id, place, partial(read_segment, place, found[1], start, end), offset=start)
        )
    return utterances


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
        return {
            key: np.asarray(read_pointer(pointer, place, False, 0), float)
            for key, (place, pointer) in entries
        }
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
    return as_signal(matrix_at(path, offset))
