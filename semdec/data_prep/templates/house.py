"""The things that a house's sentences may name."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from semdec.errors import InputError, Place
from semdec.files.text.text_files import read_wording
from semdec.files.text.yaml_text import node_fields, node_place, parse_yaml

_SECTIONS = ("entities", "areas", "floors")


@dataclass(frozen=True)
class House:
    """A house's names. Each alias is a separate entry, as in Home Assistant's agent."""

    entities: list[tuple[str, dict[str, str]]] = field(default_factory=list)
    """Each name with its context: its domain, and any device class."""
    areas: list[str] = field(default_factory=list)
    floors: list[str] = field(default_factory=list)
    language: str | None = None

    def lacks(self, domain: object) -> bool:
        """Whether the house has no entity of this domain. One that lists none may have any."""
        domains = [context["domain"] for _, context in self.entities]
        return bool(domains) and isinstance(domain, str) and domain not in domains

    def lists(self) -> dict[str, Any]:
        """Returns the names as hassil's slot lists."""
        return {
            "name": [(name, name, context) for name, context in self.entities],
            "area": [(name, name) for name in self.areas],
            "floor": [(name, name) for name in self.floors],
        }


def read_house(file: Path) -> House:
    documents = parse_yaml(read_wording(file), file)
    fields = node_fields(documents[0], file) if documents else {}
    if not fields.keys() & {*_SECTIONS, "language"}:
        raise InputError(Place(file, 1), "a house needs 'entities', 'areas' or 'floors'")
    entities, areas, floors = (_entries(fields.get(name), name, file) for name in _SECTIONS)
    named = []
    for entry in entities:
        entity = node_fields(entry, file)
        id = _text(entity.get("entity_id") or entity.get("id"), file)
        if not (domain := _text(entity.get("domain"), file) or id.rpartition(".")[0]):
            raise InputError(node_place(entry, file), "an entity needs a domain, such as 'light'")
        nested = node_fields(entity["attributes"], file) if "attributes" in entity else {}
        attributes = entity | nested
        context = {"domain": domain, "device_class": _text(attributes.get("device_class"), file)}
        if not any(
            _text(entity.get(key), file).lower() == "false" for key in ("exposed", "is_exposed")
        ):
            named += [
                (name, {k: v for k, v in context.items() if v}) for name in _names(entry, file)
            ]
    rooms, levels = ([name for e in part for name in _names(e, file)] for part in (areas, floors))
    return House(named, rooms, levels, _text(fields.get("language"), file) or None)


def _entries(node: yaml.Node | None, name: str, file: Path) -> list[yaml.Node]:
    if node and node.value and not isinstance(node, yaml.SequenceNode):
        raise InputError(node_place(node, file), f"{name!r} must be a list, such as '- name: …'")
    return list(node.value) if node else []


def _names(entry: yaml.Node, file: Path) -> list[str]:
    fields = {"name": entry} if isinstance(entry, yaml.ScalarNode) else node_fields(entry, file)
    if "name" not in fields:
        raise InputError(node_place(entry, file), "this needs a 'name'")
    nodes = [fields["name"], *_entries(fields.get("aliases"), "aliases", file)]
    return [name for node in nodes if (name := _text(node, file))]


def _text(node: yaml.Node | None, file: Path) -> str:
    if node and not isinstance(node, yaml.ScalarNode):
        raise InputError(node_place(node, file), "expected plain text here")
    return " ".join(node.value.split()) if node else ""
