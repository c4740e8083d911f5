"""Dialogflow ES agents, as exported zips or unpacked folders."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from semdec.data_prep.corpus import Corpus, LookupEntry, Segment, Sentence, TypeDeclaration
from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, optional_text, parse_json
from semdec.files.text.text_files import MAX_TEXT_BYTES, decode_text, read_text
from semdec.files.zip_members import ZipLimits, zip_members
from semdec.symbols import Role

log = logging.getLogger(__name__)

_MEMBER = re.compile(r"(?:^|/)((?:intents|entities)/[^/.][^/]*\.json|agent\.json)$")
_LANGUAGE_FILE = re.compile(r"(?P<owner>.*)_(?P<part>usersays|entries)_(?P<language>[\w-]+)\.json")
_ZIP_LIMITS = ZipLimits(
    MAX_TEXT_BYTES,
    too_large=f"unpacks to more than {MAX_TEXT_BYTES >> 20} MB",
    not_deflated="its compression is not supported; name the unpacked folder",
)

_SYSTEM_ENTITIES = {
    "sys.any": "text",
    "sys.cardinal": "cardinal",
    "sys.date": "date",
    "sys.duration": "duration",
    "sys.number": "decimal",
    "sys.number-integer": "cardinal",
    "sys.number-sequence": "digits",
    "sys.ordinal": "ordinal",
    "sys.percentage": "percentage",
    "sys.phone-number": "digits",
    "sys.temperature": "decimal",
    "sys.time": "time",
    "sys.unit-currency": "money",
    "sys.zip-code": "digits",
}

Members = dict[str, tuple[Place, Any]]
"""Each JSON file's place and content, by its path inside the agent."""


def read_dialogflow(path: Path) -> Corpus:
    members: Members = {
        name: (Place(file), parse_json(text, Place(file)))
        for name, file, text in (_folder_members(path) if path.is_dir() else _zip_members(path))
    }
    if not any(name.startswith("intents/") for name in members):
        raise InputError(Place(path), "not a Dialogflow export: it has no intents/*.json")
    language = (_field(members, "agent.json", "language") or "en").lower()
    sentences: list[Sentence] = []
    lookups: list[LookupEntry] = []
    for member, (place, content) in sorted(members.items()):
        parts = _LANGUAGE_FILE.fullmatch(member)
        if not parts or parts["language"].lower() != language:
            continue
        owner = parts["owner"] + ".json"
        name = _field(members, owner, "name") or parts["owner"].partition("/")[2]
        records = [
            expect(record, dict, f"entry {number}", place)
            for number, record in enumerate(expect(content, list, "the file", place), start=1)
        ]
        if parts["part"] == "usersays":
            # A fall-back intent's phrases are examples of what must not match.
            if _field(members, owner, "fallbackIntent") != "true":
                sentences += _sentences(records, name, place)
        elif _field(members, owner, "isRegexp") == "true":
            log.warning("%s: regex %r is left out: it cannot be spoken", place, name)
        else:
            lookups += _entries(records, name, place)
    used = {segment.entity for sentence in sentences for segment in sentence.segments}
    if untyped := sorted(e for e in used - _SYSTEM_ENTITIES.keys() if e.startswith("sys.")):
        log.warning(
            "%s: these give their words as said, with no value: %s", path, ", ".join(untyped)
        )
    if constants := sorted(_constants(members)):
        log.warning("%s: constant parameters are left out: %s", path, ", ".join(constants))
    declarations = [
        TypeDeclaration(entity, definition, Place(path))
        for entity, definition in _SYSTEM_ENTITIES.items()
        if entity in used
    ]
    return Corpus(tuple(sentences), tuple(lookups), declarations=tuple(declarations))


def _constants(members: Members) -> Iterator[str]:
    def records(owner: object, key: str) -> list[dict[str, Any]]:
        found = owner.get(key) if isinstance(owner, dict) else None
        return [item for item in found if isinstance(item, dict)] if isinstance(found, list) else []

    for _, intent in members.values():
        for parameter in (
            p for reply in records(intent, "responses") for p in records(reply, "parameters")
        ):
            if parameter.get("value") and not str(parameter["value"]).startswith(("$", "#")):
                yield f"{parameter.get('name')} of {intent.get('name')}"


def _folder_members(folder: Path) -> Iterator[tuple[str, str, str]]:
    for file in [*folder.glob("*.json"), *folder.glob("*/*.json")]:
        if member := _MEMBER.search(file.relative_to(folder).as_posix()):
            yield member[1], str(file), read_text(file)


def _zip_members(path: Path) -> Iterator[tuple[str, str, str]]:
    for name, data in zip_members(path, _ZIP_LIMITS, is_wanted=_MEMBER.search):
        file = f"{path}/{name}"
        yield _MEMBER.findall(name)[0], file, decode_text(data, file)


def _field(members: Members, member: str, key: str) -> str | None:
    if member not in members:
        return None
    place, content = members[member]
    return optional_text(expect(content, dict, "the file", place), key, place)


def _sentences(records: list[dict[str, Any]], intent: str, place: Place) -> Iterator[Sentence]:
    for number, record in enumerate(records, start=1):
        if record.get("isTemplate"):
            log.warning("%s: phrase %d is left out: it is a template", place, number)
            continue
        segments: list[Segment] = []
        plain = ""  # unlabelled parts may break in the middle of a word
        for entry in expect(record.get("data"), list, f'"data" of phrase {number}', place):
            part = expect(entry, dict, f"each part of phrase {number}", place)
            text = expect(part.get("text"), str, f'"text" in phrase {number}', place)
            entity = (optional_text(part, "meta", place) or "").removeprefix("@")
            name = optional_text(part, "alias", place) or entity
            if name and entity != "sys.ignore" and text.strip():
                segments += [
                    Segment(plain.strip()),
                    Segment(text.strip(), Role.VALUE, name, entity),
                ]
                plain = ""
            else:
                plain += text
        segments.append(Segment(plain.strip()))
        yield Sentence(tuple(segment for segment in segments if segment.text), intent, place)


def _entries(records: list[dict[str, Any]], entity: str, place: Place) -> Iterator[LookupEntry]:
    for number, record in enumerate(records, start=1):
        what = f"entry {number}"
        value = expect(optional_text(record, "value", place), str, f'"value" of {what}', place)
        if value.startswith("@") or " @" in value:
            log.warning("%s: %s is left out: it is made of other entities", place, what)
            continue
        for text in expect(record.get("synonyms") or [value], list, f'"synonyms" of {what}', place):
            yield LookupEntry(entity, expect(text, str, f"a synonym of {what}", place), value)
