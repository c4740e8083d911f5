"""YAML as nodes, which know their lines and leave ``no`` and ``007`` as text."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import yaml

from semdec.errors import InputError, Place

_DEEPEST_NESTING = 100
_MOST_ALIASED_CHARACTERS = 1_000_000
_LITERAL = re.compile(r"([Tt]rue|[Ff]alse|-?(?:0|[1-9]\d{0,17})(?:\.\d+)?)|null|~|")


def parse_yaml(text: str, file: Path) -> list[yaml.Node]:
    """Returns the root node of each document that is not empty."""
    lines = text.split("\n")
    try:
        # PyYAML refuses nearly every tab. At two columns, one lines up with the "- " above it.
        composer = _Composer("\n".join(line.rstrip().expandtabs(2) for line in lines), file)
        return composer.documents()
    except yaml.MarkedYAMLError as error:
        row = error.problem_mark.line if error.problem_mark else 0
        hint = "; indent with spaces, not tabs" if "\t" in "".join(lines[row : row + 1]) else ""
        raise InputError(Place(file, row + 1), f"not valid YAML: {error.problem}{hint}") from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise InputError(Place(file, line), f"not valid YAML: {error.reason}") from error


def node_fields(node: yaml.Node, file: Path) -> dict[str, yaml.Node]:
    """A mapping's values, by their keys in lower case."""
    if not isinstance(node, yaml.MappingNode):
        raise InputError(node_place(node, file), "expected 'key: value' here")
    fields: dict[str, yaml.Node] = {}
    for key, value in node.value:
        name = key.value.lower() if isinstance(key.value, str) else ""
        if name in fields:
            raise InputError(node_place(key, file), f"{name!r} is given twice")
        fields[name] = value
    return fields


def node_value(node: yaml.Node, file: Path) -> Any:
    """Converts a node to plain data. As in YAML 1.2, "on" and "no" are words, not booleans."""
    if isinstance(node, yaml.SequenceNode):
        return [node_value(item, file) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        found: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key.value, str) or key.value in found:
                raise InputError(node_place(key, file), "each key must be text, and given once")
            found[key.value] = node_value(value, file)
        return found
    assert isinstance(node, yaml.ScalarNode)
    if node.style is None and (literal := _LITERAL.fullmatch(node.value)):
        return json.loads(node.value.lower()) if literal[1] else None
    return node.value


def node_place(node: yaml.Node, file: Path) -> Place:
    return Place(file, node.start_mark.line + 1)


class _Composer(yaml.BaseLoader):
    """Keeps count of the nesting, and of the text that aliases stand for."""

    def __init__(self, text: str, file: Path) -> None:
        super().__init__(text)
        self._file = file
        self._depth = 0
        self._aliased = 0
        self._anchor_sizes: dict[str, int] = {}

    def documents(self) -> list[yaml.Node]:
        try:
            return [node for node in iter(self._next_document, None) if node.value]
        except (ValueError, OverflowError) as error:  # such as from "\UFFFFFFFF"
            raise self._refusal("not valid YAML: a number is out of range") from error

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        event: Any = self.peek_event()  # type: ignore[no-untyped-call]
        is_alias, aliased_before = isinstance(event, yaml.AliasEvent), self._aliased
        self._aliased += self._anchor_sizes.get(event.anchor, 0) if is_alias else 0
        if self._aliased > _MOST_ALIASED_CHARACTERS:
            raise self._refusal(f"aliases repeat more than {_MOST_ALIASED_CHARACTERS:,} characters")
        self._depth += 1
        if self._depth > _DEEPEST_NESTING:
            raise self._refusal(f"YAML nested more than {_DEEPEST_NESTING} deep")
        node = super().compose_node(parent, index)
        self._depth -= 1
        if node and event.anchor and not is_alias:
            written = node.end_mark.index - node.start_mark.index
            self._anchor_sizes[event.anchor] = written + self._aliased - aliased_before
        return node

    def _next_document(self) -> yaml.Node | None:
        return self.get_node() if self.check_node() else None

    def _refusal(self, cause: str) -> InputError:
        return InputError(Place(self._file, self.line + 1), cause)
