"""N-best lists from JSON lines, ``id score words`` lines and SLF lattices."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args
from urllib.parse import unquote

from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.slf import read_slf_lattice
from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, json_lines, optional_text
from semdec.files.text.text_files import numbered_lines, read_text, visible_files
from semdec.languages.language import Language
from semdec.results import Alternative, Command, Nearest, Reason, Result, Slot, Status, Word
from semdec.symbols import GARBAGE, words_of

log = logging.getLogger(__name__)

USUAL_ACOUSTIC_SCALE = 0.1
_LARGEST_SCORE = 1e100
_LIST_KEYS = ("nbest", "alternatives", "hypotheses")


@dataclass(frozen=True)
class NBestList:
    first_pass: Result
    entries: list[Alternative] = field(default_factory=list)
    acoustic_scale: float = 1.0
    """The default for this source. It is 1 for a single score, which is taken as already scaled."""
    state: str | None = None


def read_lists(path: Path, lattice_paths: int, language: Language) -> list[NBestList]:
    """A file of lists, a lattice, or a folder of lattices, each giving `lattice_paths` at most."""
    if path.is_dir():
        if not (files := [file for file in visible_files(path) if _is_lattice(file)]):
            raise InputError(Place(path), "the folder has no .slf or .lat files")
        return [_from_lattice(file, lattice_paths, language) for file in files]
    if _is_lattice(path):
        return [_from_lattice(path, lattice_paths, language)]
    return parse_lists(read_text(path), path)


def parse_lists(text: str, file: Path) -> list[NBestList]:
    if not text.strip():
        raise InputError(Place(file), "there are no N-best lists in it")
    return _from_json(text, file) if text.lstrip()[0] in "{[" else _from_columns(text, file)


def _is_lattice(file: Path) -> bool:
    return file.name.lower().removesuffix(".gz").endswith((".slf", ".lat"))


def _from_lattice(file: Path, count: int, language: Language) -> NBestList:
    id = unquote(Path(file.name.removesuffix(".gz")).stem)
    lattice = read_slf_lattice(file, language)
    paths, is_cut_short = n_best(lattice, count)
    if is_cut_short:
        log.warning("%s: too many paths to find all of the %d best", file, count)
    entries = []
    for path in paths:
        symbols = [lattice.symbols[n] for n in path.olabels]
        words = words_of(symbols)
        is_whole = lattice.is_final and (bool(words) or GARBAGE not in symbols)
        result = Result(id, "ok" if is_whole else "no_match", " ".join(words))
        entries.append(Alternative(result, path.graph_cost, path.acoustic_score))
    first = entries[0].result if entries else Result(id, "no_speech")
    return NBestList(first, entries, lattice.acoustic_scale)


def _from_columns(text: str, file: Path) -> list[NBestList]:
    lists: dict[str, NBestList] = {}
    for place, line in numbered_lines(text, file):
        id, *fields = line.split()
        try:
            score = _checked(float(fields[0]), "the score", place)
        except (IndexError, ValueError) as error:
            raise InputError(place, "expected an id, a score and the words") from error
        result = Result(id, "ok", " ".join(fields[1:]))
        lists.setdefault(id, NBestList(result)).entries.append(Alternative(result, 0.0, score))
    return list(lists.values())


def _from_json(text: str, file: Path) -> list[NBestList]:
    """Reads JSON lines. Each holds a whole list, or one entry of the list with its id."""
    lists: list[NBestList] = []
    gathered: dict[str, NBestList] = {}
    for place, record in json_lines(text, file):
        id = expect(optional_text(record, "id", place), str, '"id"', place)
        state = optional_text(record, "state", place)
        if key := next((key for key in _LIST_KEYS if key in record), None):
            listed = expect(record[key], list, f'"{key}"', place)
            parts = [expect(part, dict, f'each of "{key}"', place) for part in listed]
            entries = [_entry(id, part, place) for part in parts]
            first = _result(id, record, place)
            if "status" not in record:
                first = entries[0].result if entries else Result(id, "no_speech")
            lists.append(NBestList(first, entries, _scale(parts), state))
        elif record.get("status") in ("error", "no_speech"):
            lists.append(NBestList(_result(id, record, place)))
        elif "status" in record and not {"score", "acoustic_score"} & record.keys():
            raise InputError(place, "the result has no N-best list; decode with --nbest")
        else:
            entry = _entry(id, record, place)
            if id not in gathered:
                gathered[id] = NBestList(entry.result, [], _scale([record]), state)
                lists.append(gathered[id])
            gathered[id].entries.append(entry)
    return lists


def _scale(records: list[dict[str, Any]]) -> float:
    return USUAL_ACOUSTIC_SCALE if any("acoustic_score" in record for record in records) else 1.0


def _entry(id: str, record: dict[str, Any], place: Place) -> Alternative:
    expect(record.get("text"), str, 'an entry\'s "text"', place)
    score = _number(record, "acoustic_score" if "acoustic_score" in record else "score", place)
    if score is None:
        raise InputError(place, 'an entry needs a "score" or an "acoustic_score"')
    graph_cost = _number(record, "graph_cost", place) or 0.0
    return Alternative(_result(id, record, place), graph_cost, score)


def _result(id: str, record: dict[str, Any], place: Place) -> Result:
    text = optional_text(record, "text", place) or ""
    if "status" not in record:  # another recogniser's, whose other fields mean other things
        return Result(id, "ok", text)
    if record["status"] not in get_args(Status):
        raise InputError(place, f'"status" must be one of {", ".join(get_args(Status))}')
    if (reason := record.get("reason")) not in (None, *get_args(Reason)):
        raise InputError(place, f'"reason" must be one of {", ".join(get_args(Reason))}')
    nearest = None
    if record.get("nearest") is not None:
        near = _command(fields := expect(record["nearest"], dict, '"nearest"', place), place)
        missing = expect(fields.get("missing", []), list, '"missing"', place)
        nearest = Nearest(near.intent, near.slots, tuple(map(str, missing)))
    return Result(
        id,
        record["status"],
        text,
        optional_text(record, "intent", place),
        _number(record, "confidence", place),
        _command(record, place).slots,
        tuple(_word(word, place) for word in _objects(record, "words", place)),
        optional_text(record, "error", place),
        transcript=None if record.get("transcript") is None else str(record["transcript"]),
        reason=reason,
        nearest=nearest,
        _later_commands=tuple(_command(c, place) for c in _objects(record, "commands", place)[1:]),
    )


def _objects(record: dict[str, Any], key: str, place: Place) -> list[dict[str, Any]]:
    parts = expect(record.get(key, []), list, f'"{key}"', place)
    return [expect(part, dict, f'each of "{key}"', place) for part in parts]


def _command(record: dict[str, Any], place: Place) -> Command:
    slots = tuple(_slot(slot, place) for slot in _objects(record, "slots", place))
    return Command(optional_text(record, "intent", place), slots)


def _slot(record: dict[str, Any], place: Place) -> Slot:
    name, text = (expect(record.get(k), str, f'a slot\'s "{k}"', place) for k in ("name", "text"))
    confidence = _number(record, "confidence", place)
    return Slot(name, record.get("value", text), text, *_times(record, place), confidence)


def _word(record: dict[str, Any], place: Place) -> Word:
    word = expect(record.get("word"), str, 'a word\'s "word"', place)
    return Word(word, optional_text(record, "label", place), *_times(record, place))


def _times(record: dict[str, Any], place: Place) -> tuple[float | None, float | None]:
    start, end = _number(record, "start", place), _number(record, "end", place)
    if (start is None) != (end is None):
        raise InputError(place, '"start" and "end" must come together')
    return start, end


def _number(record: dict[str, Any], key: str, place: Place) -> float | None:
    if (value := record.get(key)) is None:
        return None
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return _checked(value if is_number else math.nan, f'"{key}"', place)


def _checked(number: float, what: str, place: Place) -> float:
    if not abs(number) < _LARGEST_SCORE:
        raise InputError(place, f"{what} must be a finite number")
    return float(number)
