"""Sentences as JSON or YAML records: lines or lists of them, Rasa's JSON, or lists by intent."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from semdec.data_prep.corpora.rasa import labelled_value, marked_up_sentence, pattern_types
from semdec.data_prep.corpora.slurp import slurp_sentence
from semdec.data_prep.corpus import Corpus, LookupEntry, Segment, Sentence, Synonym
from semdec.data_prep.faults import Faults
from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, fields_of, optional_text, parse_json
from semdec.files.text.text_files import numbered_lines

TEXT_NAMES = (
    *("text", "sentence", "utterance", "phrase", "example", "query", "question", "command"),
    *("training phrase", "user says", "input", "transcript", "sample", "message", "request"),
)
INTENT_NAMES = ("intent", "intent name", "label", "category", "class", "action", "tag")
_LISTS = ("common_examples", "examples", "data", "utterances", "sentences")


def read_json_lines(text: str, file: Path) -> Corpus:
    sentences, skipped = [], Faults()
    for place, line in numbered_lines(text, file):
        with skipped.noting():
            sentences.append(_sentence(parse_json(line, place), "the line", place))
    return Corpus(tuple(sentences), skipped=tuple(skipped))


def corpus_in(data: object, place: Place) -> Corpus | None:
    """Returns the corpus in parsed JSON or YAML, or None if its shape is not a known one."""
    if isinstance(data, list):
        return _from_records(data, place)
    if not isinstance(data, dict) or not data:
        return None
    fields = fields_of(data.get("rasa_nlu_data", data), "rasa_nlu_data", place)
    for records in (fields.get(name) for name in _LISTS):
        if isinstance(records, list) and any(isinstance(record, dict) for record in records):
            return _with_rasas_lists(_from_records(records, place), fields, place)
    if all(isinstance(v, list) and all(isinstance(s, str) for s in v) for v in data.values()):
        pairs = ((text, intent) for intent, texts in data.items() for text in texts)
        return _from_records(({"text": text, "intent": intent} for text, intent in pairs), place)
    return None


def _from_records(records: Iterable[object], place: Place) -> Corpus:
    sentences, skipped = [], Faults()
    for number, record in enumerate(records, start=1):
        with skipped.noting():
            sentences.append(_sentence(record, f"example {number}", place))
    return Corpus(tuple(sentences), skipped=tuple(skipped))


def _sentence(value: object, what: str, place: Place) -> Sentence:
    record = fields_of(value, what, place)
    if "sentence_annotation" in record or "annot_utt" in record:
        return slurp_sentence(record, place)
    if isinstance(record.get("intent"), dict):
        record["intent"] = record["intent"].get("name")
    text, intent = (
        next((name for name in names if optional_text(record, name, place)), None)
        for names in (TEXT_NAMES, INTENT_NAMES)
    )
    if not (text and intent):
        found = ", ".join(record)[:100] or "nothing"
        raise InputError(place, f'{what} needs "text" and "intent", and has {found}')
    written, name = str(record[text]), optional_text(record, intent, place) or ""
    if not record.get("entities"):
        return marked_up_sentence(" ".join(written.split()), name, place)
    entities = expect(record["entities"], list, f'"entities" of {what}', place)
    parts = _cut(
        written, [fields_of(item, f"an entity of {what}", place) for item in entities], place
    )
    return Sentence(tuple(part for part in parts if part.text), name, place)


def _cut(text: str, entities: list[dict[str, Any]], place: Place) -> Iterator[Segment]:
    if not all(isinstance(item.get(key), int) for item in entities for key in ("start", "end")):
        raise InputError(place, f'each entity of {text!r} needs a "start" and an "end"')
    done = 0
    for entity in sorted(entities, key=lambda item: item["start"]):
        start, end = entity["start"], entity["end"]
        if not done <= start < end <= len(text):
            raise InputError(place, f"the entities of {text!r} overlap, or lie outside it")
        value = labelled_value(said := text[start:end].strip(), entity, place)
        yield Segment(text[done:start].strip())
        yield replace(value, value=None) if value.value == said else value
        done = end
    yield Segment(text[done:].strip())


def _with_rasas_lists(corpus: Corpus, data: dict[str, Any], place: Place) -> Corpus:
    def entries(key: str, name: str, items: str) -> Iterator[tuple[str, list[str]]]:
        for entry in expect(data.get(key) or [], list, f'"{key}"', place):
            fields = fields_of(entry, f"each of {key}", place)
            texts = [fields.get(items)] if items == "pattern" else fields.get(items)
            listed = expect(texts, list, f'"{items}" in {key}', place)
            title = expect(optional_text(fields, name, place), str, f'"{name}" in {key}', place)
            yield title, [str(text) for text in listed]

    tables = entries("lookup_tables", "name", "elements")
    groups = entries("entity_synonyms", "value", "synonyms")
    patterns = entries("regex_features", "name", "pattern")
    return replace(
        corpus,
        lookups=tuple(LookupEntry(name, text, text) for name, texts in tables for text in texts),
        synonyms=tuple(Synonym(text, value) for value, texts in groups for text in texts),
        declarations=tuple(
            declared for name, texts in patterns for declared in pattern_types(name, texts, place)
        ),
    )
