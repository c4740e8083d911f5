"""Rasa NLU YAML: intents with examples, lookups and synonyms."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from semdec.data_prep.corpora.brackets import split_at_values
from semdec.data_prep.corpus import (
    Corpus,
    LookupEntry,
    Requirement,
    Segment,
    Sentence,
    Synonym,
    TypeDeclaration,
)
from semdec.data_prep.faults import Faults
from semdec.errors import InputError, Place, warn_once
from semdec.files.text.json_text import expect, fields_of, optional_text, parse_json
from semdec.files.text.yaml_text import node_fields, node_place, parse_yaml
from semdec.symbols import Role

log = logging.getLogger(__name__)

_ITEM_KINDS = ("intent", "lookup", "synonym", "regex")
_KEYS = ("nlu", "slot_types", "required_slots", "responses", "language", "version")
_RASAS_OTHER_KEYS = ("stories", "rules", "intents", "entities", "slots", "actions", "forms")
_DIGITS = re.compile(r"(?:\^|\\b)?(?:\\d|\[0-9\])(?:\+|\{([1-9]\d?)(?:,([1-9]\d?))?\})(?:\$|\\b)?")
_VALUE = re.compile(
    r"""\[(?P<text>[^\[\]]*)\]
        (?: \( \s* (?P<entity>[^\s():][^():]*) (?: : (?P<value>[^()]*) )? \)
          | (?P<json> \{[^{}]*\} | \[\s*\{[^\[\]]*\}\s*\] ) )""",
    re.VERBOSE,
)


def read_rasa(text: str, file: Path) -> Corpus:
    sentences: list[Sentence] = []
    lookups: list[LookupEntry] = []
    synonyms: list[Synonym] = []
    nodes = parse_yaml(text, file)
    documents = [node_fields(node, file) for node in nodes]
    _warn_of_unknown_keys(nodes, file)
    patterns: list[TypeDeclaration] = []
    skipped = Faults()
    for item in _nlu_items(documents, file):
        with skipped.noting():
            kind, name, examples = _read_item(item, file, skipped)
            if kind == "intent":
                for place, example in examples:
                    with skipped.noting():
                        sentences.append(marked_up_sentence(example, name, place))
            elif kind == "lookup":
                lookups += [LookupEntry(name, example, example) for _, example in examples]
            elif kind == "synonym":
                synonyms += [Synonym(example, name) for _, example in examples]
            else:
                regexes = [regex for _, regex in examples]
                patterns += pattern_types(name, regexes, node_place(item, file))
    declarations = [*patterns, *_declarations(documents, file)]
    return Corpus(
        tuple(sentences),
        tuple(lookups),
        tuple(synonyms),
        tuple(declarations),
        requirements=tuple(_requirements(documents, file)),
        responses=tuple(_responses(documents, file)),
        skipped=tuple(skipped),
    )


def pattern_types(name: str, patterns: list[str], place: Place) -> list[TypeDeclaration]:
    """Returns a type for a regular expression of digits. Others cannot be spoken, so it warns."""
    if len(patterns) == 1 and (found := _DIGITS.fullmatch(patterns[0])):
        lengths = "..".join(filter(None, found.groups()))
        return [TypeDeclaration(name, f"digits-{lengths}".rstrip("-"), place, may_be_unused=True)]
    log.warning("%s: regex %r is left out: it cannot be spoken", place, name)
    return []


def _warn_of_unknown_keys(documents: Iterable[yaml.Node], file: Path) -> None:
    for node in (key for document in documents for key, _ in document.value):
        if (key := str(node.value).lower()) not in (*_KEYS, *_RASAS_OTHER_KEYS):
            hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(key, _KEYS, 1))
            log.warning("%s: the key %r is not used%s", node_place(node, file), key, hint)


def _responses(documents: list[dict[str, yaml.Node]], file: Path) -> Iterator[tuple[str, str]]:
    """Yields (intent, text) from ``intent: text``, or the first text of Rasa's ``utter_intent``."""
    for section in _sections(documents, "responses"):
        for key, node in section.value if isinstance(section, yaml.MappingNode) else ():
            first = node.value[0] if isinstance(node, yaml.SequenceNode) and node.value else node
            text = node_fields(first, file).get("text") if first.id == "mapping" else first
            if isinstance(text, yaml.ScalarNode) and text.value:
                yield str(key.value).removeprefix("utter_"), text.value.strip()


def _requirements(documents: list[dict[str, yaml.Node]], file: Path) -> Iterator[Requirement]:
    """Reads ``required_slots``, a section that semdec adds to Rasa's format."""
    for section in _sections(documents, "required_slots"):
        for intent, node in node_fields(section, file).items():
            entries = node.value if isinstance(node, yaml.SequenceNode) else [node]
            if not all(isinstance(entry.value, str) for entry in entries):
                cause = f"the slots that {intent!r} requires must be a list, such as [day, time]"
                raise InputError(node_place(node, file), cause)
            names = (name.strip() for entry in entries for name in entry.value.split(","))
            yield Requirement(intent, tuple(filter(None, names)), node_place(node, file))


def _declarations(documents: list[dict[str, yaml.Node]], file: Path) -> Iterator[TypeDeclaration]:
    """Reads ``slot_types``, a section that semdec adds to Rasa's format."""
    for section in _sections(documents, "slot_types"):
        for name, node in node_fields(section, file).items():
            if not isinstance(node.value, str) or not node.value:
                raise InputError(
                    node_place(node, file), f"the type of {name!r} must be a name such as 'date'"
                )
            yield TypeDeclaration(name, node.value.strip(), node_place(node, file))


def _sections(documents: list[dict[str, yaml.Node]], key: str) -> list[yaml.Node]:
    return [document[key] for document in documents if key in document]


def _nlu_items(documents: list[dict[str, yaml.Node]], file: Path) -> Iterator[yaml.Node]:
    for section in _sections(documents, "nlu"):
        if isinstance(section, yaml.SequenceNode):
            yield from section.value
        elif section.value:
            raise InputError(
                node_place(section, file), "'nlu' must be a list, such as '- intent: …'"
            )


def _read_item(
    item: yaml.Node, file: Path, skipped: Faults
) -> tuple[str, str, list[tuple[Place, str]]]:
    place = node_place(item, file)
    fields = node_fields(item, file)
    kinds = [kind for kind in _ITEM_KINDS if kind in fields]
    if len(kinds) != 1:
        raise InputError(place, f"an item needs exactly one of {', '.join(_ITEM_KINDS)}")
    kind = kinds[0]
    name = fields[kind].value
    if not isinstance(name, str) or not name.strip():
        raise InputError(place, f"the {kind} needs a name")
    examples = list(_examples(fields["examples"], file, skipped)) if "examples" in fields else []
    if not examples:
        raise InputError(place, f"{kind} {name!r} has no examples")
    return kind, name.strip(), examples


def _examples(node: yaml.Node, file: Path, skipped: Faults) -> Iterator[tuple[Place, str]]:
    if isinstance(node, yaml.SequenceNode):
        for entry in node.value:
            text = node_fields(entry, file).get("text") if entry.id == "mapping" else entry
            if not isinstance(text, yaml.ScalarNode):
                raise InputError(
                    node_place(entry, file), "an example must be text, or have a 'text'"
                )
            yield node_place(text, file), " ".join(text.value.split())
    elif isinstance(node, yaml.ScalarNode) and (
        node.style == "|" or (node.value.startswith("- ") and node.style == '"')
    ):
        for count, line in enumerate(node.value.split("\n"), start=1):
            number = node.start_mark.line + 1 + count * (node.style == "|")
            example = line.strip()
            if example and not example.startswith(("-", "#")):
                skipped.append(InputError(Place(file, number), "an example must start with '- '"))
            if example.startswith("-") and example != "-":
                yield Place(file, number), example[1:].strip()
    elif node.value:
        raise InputError(node_place(node, file), "write 'examples: |', then one '- example' a line")


def marked_up_sentence(example: str, intent: str, place: Place) -> Sentence:
    """Parses an example whose values are written ``[text](slot)``, or in Rasa's other ways."""
    segments = split_at_values(example, _VALUE, lambda match: _value(match, place), place)
    return Sentence(segments, intent, place)


def _value(match: re.Match[str], place: Place) -> Segment:
    text = match["text"].strip()
    if match["entity"]:
        value = (match["value"] or "").strip() or None
        return Segment(text, Role.VALUE, match["entity"].strip(), value=value)
    label = parse_json(match["json"], place)
    if isinstance(label, list):
        if len(label) > 1:
            log.warning("%s: %r has several labels; only the first is used", place, text)
        label = label[0]
    label = fields_of(label, f"the label of {text!r}", place)
    return labelled_value(text, label, place)


def labelled_value(text: str, label: dict[str, Any], place: Place) -> Segment:
    """Returns a value's segment, from Rasa's ``entity``, ``role``, ``group`` and ``value``."""
    if "group" in label:
        cause = "entity groups are not kept: a result has its slots in spoken order"
        warn_once(log, f"{place.file}: {cause}")
    entity = expect(optional_text(label, "entity", place), str, f'"entity" of {text!r}', place)
    role = optional_text(label, "role", place)
    name = f"{role}.{entity}" if role else entity
    return Segment(text, Role.VALUE, name, entity, optional_text(label, "value", place))
