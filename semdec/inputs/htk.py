"""The utterances in HTK's parameter files and script files."""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import Path

from semdec.am_interface.acoustic_model import Signal
from semdec.am_interface.htk.parameter_files import is_parameter_file, read_parameter_file
from semdec.audio.reading import read_audio
from semdec.errors import InputError, Place
from semdec.files.text.listed_paths import WORKING_FOLDER, located
from semdec.files.text.text_files import numbered_lines, read_text
from semdec.inputs.utterances import Utterance

# A backslash is taken as Windows' separator, not as an escape.
_FIELD = re.compile(r'(?:"[^"]*"|\S)+')
_ENTRY = re.compile(
    r"(?:(?P<name>[^=]+)=)?(?P<file>.+?)(?:\[(?P<first>\d{1,15}),(?P<last>\d{1,15})\])?"
)
_HCOPY_TARGET = re.compile(r".*\.(?:fbank|fbk|fea|htk|mfc|mfcc|plp)", re.IGNORECASE)
_FILE_NAME = re.compile(r".*\.[a-z]\w{1,3}", re.IGNORECASE)


def htk_utterances(path: Path, run_commands: bool) -> list[Utterance] | None:
    if is_parameter_file(path):
        return [Utterance(path.stem, Place(path), partial(read_parameter_file, path))]
    if path.suffix.lower() != ".scp":
        return None
    lines = [(place, _fields(line)) for place, line in numbered_lines(read_text(path), path)]
    if not lines or not _is_entry(lines[0][1]):
        return None
    return [_utterance(fields, path, place) for place, fields in lines]


def _fields(line: str) -> list[str]:
    return [field.replace('"', "").replace("\\", "/") for field in _FIELD.findall(line)]


def _is_entry(fields: list[str]) -> bool:
    """Whether a line is one file, or HCopy's source and target. Kaldi's start with a key."""
    if len(fields) == 2:
        return bool(_FILE_NAME.fullmatch(fields[0]) and _HCOPY_TARGET.fullmatch(fields[1]))
    return len(fields) == 1


def _utterance(fields: list[str], script: Path, place: Place) -> Utterance:
    entry = _ENTRY.fullmatch(fields[0])
    if not (entry and _is_entry(fields)):
        raise InputError(place, "expected one file; a name with spaces needs double quotes")
    folders = WORKING_FOLDER, script.parent
    name, file = entry["name"], located(entry["file"], *folders)
    if name and os.path.exists(whole := located(entry[0], *folders)):  # noqa: PTH110 (never raises)
        name, file = None, whole
    rows = range(int(entry["first"]), int(entry["last"]) + 1) if entry["first"] else None
    read = partial(_read, file, rows)
    return Utterance(Path(name or file).stem, place, read, file=file, part=fields[0])


def _read(file: Path, rows: range | None, sample_rate: int) -> Signal:
    if rows is None and not is_parameter_file(file):
        return read_audio(file, sample_rate)
    return read_parameter_file(file, sample_rate, rows)
