"""hassil's sentence templates: the user's own, and those that Home Assistant ships."""

from __future__ import annotations

import copy
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from semdec.data_prep.templates.house import House
from semdec.errors import InputError, Place, UsageError, needing_extra
from semdec.files.text.text_files import read_wording, visible_files
from semdec.files.text.yaml_text import node_place, node_value, parse_yaml

CUSTOM = "hass_custom_sentence"
"""The key of a block's metadata by which Home Assistant prefers it."""

_SECTION = re.compile(r"^(?:intents|expansion_rules|lists|skip_words|responses)\s*:", re.MULTILINE)
_SENTENCES = re.compile(r"^[ \t-]+sentences\s*:", re.MULTILINE)
_LANGUAGE = re.compile(r"^language\s*:", re.MULTILINE)
_RASA = re.compile(r"^(?:nlu|version|pipeline)\s*:", re.MULTILINE)


@dataclass(frozen=True)
class Templates:
    data: dict[str, Any]
    """The templates as hassil reads them."""
    texts: dict[Path, str] = field(default_factory=dict)
    """The text of each file that they came from."""
    house: House | None = None

    def place_of(self, snippet: str) -> Place:
        """Returns the first line that has the snippet, since hassil keeps no line numbers."""
        for file, text in self.texts.items():
            if (index := text.find(snippet)) >= 0:
                return Place(file, text.count("\n", 0, index) + 1)
        return Place(next(iter(self.texts), "Home Assistant's sentences"))


def is_hassil(text: str) -> bool:
    is_like = _SECTION.search(text) and (_SENTENCES.search(text) or _LANGUAGE.search(text))
    return bool(is_like) and not _RASA.search(text)


def read_templates(text: str, file: Path) -> Templates:
    parts = []
    for document in parse_yaml(text, file):
        if not isinstance(data := node_value(document, file), dict):
            raise InputError(node_place(document, file), "expected 'key: value' here")
        parts.append(Templates(data, {file: text}))
    return merged(parts)


def read_template_folder(folder: Path) -> Templates | None:
    """Reads a folder such as ``custom_sentences/en``, or returns None if it has no templates."""
    files = [file for file in visible_files(folder) if file.suffix.lower() in (".yml", ".yaml")]
    texts = {file: read_wording(file) for file in files}
    parts = [read_templates(text, file) for file, text in texts.items() if is_hassil(text)]
    return merged(parts) if parts else None


def merged(parts: list[Templates]) -> Templates:
    from hassil import merge_dict

    data: dict[str, Any] = {}
    for part in parts:
        try:
            merge_dict(data, copy.deepcopy(part.data))
        except AssertionError as error:
            raise InputError(part.place_of(""), f"it does not fit the others ({error})") from error
    texts = {file: text for part in parts for file, text in part.texts.items()}
    return Templates(data, texts)


def for_house(house: House, locale: str, custom: Templates) -> Templates:
    """Home Assistant's own sentences, with the user's on top."""
    with needing_extra("home-assistant", "building for Home Assistant"):
        from home_assistant_intents import get_intents, get_languages
    codes = {code.lower(): code for code in get_languages()}
    wanted = locale.lower().replace("_", "-")
    plain = {"no": "nb"}.get(wanted.partition("-")[0], wanted.partition("-")[0])
    regional = (code for lower, code in codes.items() if lower.startswith(f"{plain}-"))
    code = codes.get(wanted) or codes.get(plain) or next(regional, None)
    if not (code and (shipped := get_intents(code))):
        raise UsageError(f"Home Assistant has no sentences in {locale!r}")
    marked = Templates(copy.deepcopy(custom.data), custom.texts)
    try:
        for intent in marked.data.get("intents", {}).values():
            for block in intent["data"]:
                block["metadata"] = {**block.get("metadata", {}), CUSTOM: True}
    except (AttributeError, KeyError, TypeError) as error:
        cause = "each intent needs a list of 'data'"
        raise InputError(marked.place_of("intents"), cause) from error
    return Templates(merged([Templates(shipped), marked]).data, custom.texts, house)
