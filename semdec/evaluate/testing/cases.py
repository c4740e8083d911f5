"""Sentences and recordings, with what they should mean."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from semdec.data_prep.corpora.formats import is_text_file, read_corpus
from semdec.data_prep.corpora.rasa import marked_up_sentence
from semdec.data_prep.corpora.tables import Pair, has_header, pairs_in_text, pairs_in_workbook
from semdec.data_prep.corpus import OUT_OF_SCOPE, Sentence
from semdec.data_prep.faults import Faults
from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, fields_of, optional_text, parse_json
from semdec.files.text.sheets import is_workbook
from semdec.files.text.text_files import numbered_lines, read_wording
from semdec.inputs.finding import AUDIO_SUFFIXES
from semdec.languages.language import Language
from semdec.symbols import Role

_COMMENT = re.compile(r"^(?:#|//|```).*", re.MULTILINE)
_MEANING_KEYS = ("intent", "commands", "acceptable")


class Expected(NamedTuple):
    intent: str
    slots: list[tuple[str, object]] | None
    """None if they are not to be checked."""


Meaning = tuple[Expected, ...]
"""An utterance's commands. With none, it should be refused."""


class Case(NamedTuple):
    place: Place
    input: str | Path
    """A sentence, or a recording."""
    acceptable: list[Meaning]


def read_cases(path: Path, language: Language) -> list[Case]:
    faults = Faults()
    cases = list(_cases(path, language, faults))
    faults.raise_any()
    if not cases:
        raise InputError(Place(path), "it has no cases")
    return cases


def _cases(path: Path, language: Language, faults: Faults) -> Iterator[Case]:
    text = _COMMENT.sub("", read_wording(path)) if is_text_file(path) else ""
    if is_workbook(path):
        yield from _from_pairs(pairs_in_workbook(path), path, faults)
    elif re.match(r"\s*(?:\{|\[\s*\{)", text) and '"rasa_nlu_data"' not in text:
        for place, record in _records(text, path, faults):
            with faults.noting():
                yield _from_record(fields_of(record, "a case", place), place, path)
    elif path.suffix.lower() in (".csv", ".tsv") or has_header(text, path):
        yield from _from_pairs(pairs_in_text(text, path), path, faults)
    else:
        yield from map(_from_sentence, read_corpus(path, language).sentences)


def _records(text: str, file: Path, faults: Faults) -> Iterator[tuple[Place, object]]:
    """Yields the cases of JSON lines, a list, or a map from each input to its meaning."""
    if re.match(r"\s*\{.*\}[ \t]*\n", text + "\n"):
        parts = list(numbered_lines(text, file))
    else:
        parts = [(Place(file), text)]
    for place, part in parts:
        with faults.noting():
            data = parse_json(part, place)
            if isinstance(data, dict) and all(isinstance(v, dict | None) for v in data.values()):
                data = [
                    (meaning or {"intent": None}) | {"text": key} for key, meaning in data.items()
                ]
            yield from ((place, case) for case in (data if isinstance(data, list) else [data]))


def _from_record(record: dict[str, Any], place: Place, file: Path) -> Case:
    audio, text = (optional_text(record, key, place) for key in ("audio", "text"))
    if not (audio or text) or record.keys().isdisjoint(_MEANING_KEYS):
        found = ", ".join(record)[:100] or "nothing"
        raise InputError(place, f'a case needs "text" or "audio", and "intent"; it has {found}')
    meanings = expect(record.get("acceptable", [record]), list, '"acceptable"', place)
    said = file.parent / audio if audio else _input(text or "", file)
    return Case(place, said, [_meaning(meaning, place) for meaning in meanings or [None]])


def _meaning(value: object, place: Place) -> Meaning:
    record = fields_of(value or {}, "a meaning", place)
    commands = expect(record.get("commands") or [record], list, '"commands"', place)
    return tuple(
        Expected(intent, _slots(fields.get("slots"), place))
        for fields in (fields_of(command, "a command", place) for command in commands)
        if (intent := optional_text(fields, "intent", place)) and intent != OUT_OF_SCOPE
    )


def _slots(value: object, place: Place) -> list[tuple[str, object]] | None:
    if value is None:
        return None
    if isinstance(value, dict):
        return [(name, filler) for name, filler in value.items() if filler is not None]
    records = (fields_of(item, "a slot", place) for item in expect(value, list, '"slots"', place))
    return [(str(slot.get("name")), slot.get("value")) for slot in records]


def _from_pairs(pairs: Iterable[Pair], file: Path, faults: Faults) -> Iterator[Case]:
    for place, text, intent in pairs:
        with faults.noting():
            if not text:
                raise InputError(place, f"{intent!r} has no sentence or recording")
            case = _from_sentence(marked_up_sentence(text, intent, place))
            said = _input(text, file)
            yield case._replace(input=said) if isinstance(said, Path) else case


def _from_sentence(sentence: Sentence) -> Case:
    slots: list[tuple[str, object]] = [
        (s.name, s.value or s.text) for s in sentence.segments if s.role is Role.VALUE
    ]
    intent = "" if sentence.intent == OUT_OF_SCOPE else sentence.intent
    meaning = (Expected(intent, slots or None),) if intent else ()
    return Case(sentence.place, sentence.text, [meaning])


def _input(text: str, file: Path) -> str | Path:
    return file.parent / text if Path(text).suffix.lower() in AUDIO_SUFFIXES else text
