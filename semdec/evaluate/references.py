"""Reading results and reference labels into one shape that can be compared."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from semdec.data_prep.corpora.formats import is_recognised, is_text_file, parse_corpus, read_corpus
from semdec.data_prep.corpus import Corpus
from semdec.data_prep.hypotheses import TRN_LINE, read_hypotheses
from semdec.data_prep.mlf import is_mlf, read_mlf
from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, fields_of, json_lines, optional_text, parse_json
from semdec.files.text.text_files import numbered_lines, read_text
from semdec.inputs.finding import AUDIO_SUFFIXES
from semdec.languages.language import Language
from semdec.symbols import Role

Words = tuple[str, ...]

_SENTENCE_MARK = re.compile(r"</?s>|<sil>", re.IGNORECASE)
_SLURP_FIELD = re.compile('"(?:sentence_annotation|annot_utt)"', re.IGNORECASE)
_AUDIO_SUFFIX = re.compile(f"(?:{'|'.join(map(re.escape, AUDIO_SUFFIXES))})$", re.IGNORECASE)


@dataclass(frozen=True)
class FilledSlot:
    name: str
    value: Words | None
    text: Words | None


@dataclass(frozen=True)
class Annotation:
    """One utterance's reference or result, in spoken words. A field that is not given is None."""

    words: Words | None = None
    labels: tuple[str | None, ...] | None = None
    intent: str | None = None
    slots: tuple[FilledSlot, ...] | None = None
    is_ok: bool = True


_Entry = tuple[Place, str, Annotation]
"""An annotation, with its place and its utterance's id."""


def read_annotations(path: Path, language: Language) -> dict[str, Annotation]:
    """Reads JSON lines, a JSON map of files, ``words (id)``, Kaldi's text, an MLF or a corpus."""
    if not is_text_file(path):
        return _from_corpus(read_corpus(path, language))
    text = read_text(path)
    if is_mlf(text):
        return _by_id(
            (place, id, Annotation(language.spoken_words(" ".join(words))))
            for place, id, words in read_mlf(text, path)
        )
    first_line = text.strip().partition("\n")[0].strip()
    if TRN_LINE.fullmatch(first_line) and not first_line.startswith("#"):
        return _by_id(_from_transcripts(text, path, language))
    if _is_kaldi_text(text, path, language):
        return _by_id(
            (Place(path), id, _transcript(words, language))
            for id, words in read_hypotheses(text, path, is_keyed=True)
        )
    if not first_line.startswith("{") or _SLURP_FIELD.search(first_line):
        return _from_corpus(parse_corpus(text, path, language))
    return _by_id((_from_results if _is_result(first_line) else _from_map)(text, path, language))


def annotation_from(record: dict[str, Any], place: Place, language: Language) -> Annotation:
    """Reads an object shaped like a result, whose slots may also be a map of names to values."""
    slots = record.get("slots")
    if isinstance(slots, dict):
        slots = [
            {"name": name, "value": value}
            for name, value in slots.items()
            if value not in (None, "")
        ]
    words = [
        fields_of(word, "a word", place)
        for word in expect(record.get("words") or [], list, '"words"', place)
    ]
    labels = [
        optional_text(word, "label", place)
        for word in words
        for _ in _words(word, "word", place, language) or ()
    ]
    if slots is not None:
        slots = tuple(
            _slot(slot, place, language) for slot in expect(slots, list, '"slots"', place)
        )
    return Annotation(
        _words(record, "text", place, language),
        tuple(labels) if words else None,
        optional_text(record, "intent", place),
        slots,
        is_ok=(optional_text(record, "status", place) or "ok").lower() == "ok",
    )


def _is_kaldi_text(text: str, file: Path, language: Language) -> bool:
    """Returns whether lines are ``id words``. A plain sentence looks so too, hence the checks."""
    ids = [fields[0] for fields in map(str.split, text.split("\n")) if fields]
    has_ids = file.name == "text" or not any(map(str.isalpha, ids))
    return bool(ids) and has_ids and not is_recognised(text, file, language)


def _transcript(text: str, language: Language) -> Annotation:
    return Annotation(language.spoken_words(_SENTENCE_MARK.sub(" ", text)))


def _is_result(line: str) -> bool:
    """Whether a file's first line is a JSON-lines result, and not a map of ids to labels."""
    try:
        return not all(isinstance(value, dict) for value in json.loads(line).values())
    except (ValueError, RecursionError):
        return '"id"' in line.lower()


def _slot(slot: object, place: Place, language: Language) -> FilledSlot:
    record = fields_of(slot, "a slot", place)
    name = expect(optional_text(record, "name", place), str, 'a slot\'s "name"', place)
    value = record.get("value")
    words = None if value is None else language.spoken_words(value_text(value))
    return FilledSlot(name, words, _words(record, "text", place, language))


def value_text(value: object) -> str:
    """Returns a value as text to compare, in which 5.0 is 5 and an object's keys are sorted."""
    if isinstance(value, dict):
        return " ".join(f"{key} {value_text(value[key])}" for key in sorted(value))
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _words(record: dict[str, Any], key: str, place: Place, language: Language) -> Words | None:
    if record.get(key) is None:
        return None
    return language.spoken_words(optional_text(record, key, place) or "")


def _from_results(text: str, file: Path, language: Language) -> Iterator[_Entry]:
    for place, record in json_lines(text, file):
        id = expect(optional_text(record, "id", place), str, '"id"', place)
        yield place, id, annotation_from(record, place, language)


def _from_map(text: str, file: Path, language: Language) -> Iterator[_Entry]:
    place = Place(file)
    for name, record in parse_json(text, place).items():
        fields = fields_of(record, repr(name), place)
        yield place, _AUDIO_SUFFIX.sub("", name), annotation_from(fields, place, language)


def _from_transcripts(text: str, file: Path, language: Language) -> Iterator[_Entry]:
    for place, line in numbered_lines(text, file):
        match = TRN_LINE.fullmatch(line)
        if not match:
            raise InputError(place, "expected the words, then the id in parentheses")
        yield place, match["id"], _transcript(match["words"], language)


def _from_corpus(corpus: Corpus) -> dict[str, Annotation]:
    """Returns the sentences by number, from 1, as ``parse`` numbers its lines."""
    utterances = {}
    for number, sentence in enumerate(corpus.sentences, start=1):
        parts = [
            (segment, corpus.language.spoken_words(segment.text)) for segment in sentence.segments
        ]
        labelled = sentence.labelled_words(corpus.language)
        utterances[str(number)] = Annotation(
            tuple(symbol.word for symbol in labelled),
            tuple(symbol.label for symbol in labelled),
            sentence.intent,
            tuple(
                FilledSlot(segment.name, None, words)
                for segment, words in parts
                if segment.role is Role.VALUE and words
            ),
        )
    return utterances


def _by_id(entries: Iterable[_Entry]) -> dict[str, Annotation]:
    utterances: dict[str, Annotation] = {}
    for place, id, utterance in entries:
        if id in utterances:
            raise InputError(place, f"the id {id!r} is used twice")
        utterances[id] = utterance
    return utterances
