"""Pronunciation dictionaries: CMUdict, Sphinx, Kaldi and HTK style."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from pathlib import Path

from semdec.data_prep.htk_text import split_after_first_string, unquoted
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines, read_text
from semdec.languages.language import Language

Pronunciation = tuple[str, ...]
Dictionary = dict[str, list[Pronunciation]]

_COMMENT = re.compile(r"^(?:;;|#(?:#|\s|$)).*|\s#(?:\s.*|$)")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE)
_IN_CONTEXT = re.compile(r"(?:[^-+]+-)?([^-+]+)(?:\+[^-+]+)?")
_PAUSES = frozenset({"sp", "sil", "SP", "SIL"})
_REDUCED_VOWELS = {"ah0": "ax", "ih0": "ix", "er0": "axr"}
_LEAST_PROBABILITY = 1e-10


class _Entry(tuple[str, ...]):
    """A pronunciation with a cost or an output symbol. It compares as its phones do."""

    cost = 0.0
    output: str | None = None


def pronunciation_cost(phones: Pronunciation) -> float:
    return phones.cost if isinstance(phones, _Entry) else 0.0


def output_of(phones: Pronunciation) -> str | None:
    """Returns what results show in place of the word, which may be "". None means the word."""
    return phones.output if isinstance(phones, _Entry) else None


def read_dictionary(path: Path, phones: Collection[str], language: Language) -> Dictionary:
    """Reads lines of ``word [[output]] [probability] phone …``, whose phones are in `phones`."""
    spellings = _spellings(phones)
    speech = {name: phone for name, phone in spellings.items() if phone not in _PAUSES}
    dictionary: Dictionary = {}
    for place, line in numbered_lines(read_text(path), path):
        content = _COMMENT.sub("", line) if "#" in line or ";" in line else line
        if fields := split_after_first_string(content):
            word = language.fold(_VARIANT_NUMBER.sub("", fields[0]))
            try:  # most lines hold only phones
                pronunciation = tuple([speech[name] for name in fields[1:]])
            except KeyError:
                pronunciation = _entry(word, fields[1:], spellings, language, place)
            if len(fields) == 1:
                raise InputError(place, f"{fields[0]!r} has no phones")
            if pronunciation not in (known := dictionary.setdefault(word, [])):
                known.append(pronunciation)
    return dictionary


def _spellings(phones: Collection[str]) -> dict[str, str]:
    names = {phone.lower(): phone for phone in phones}
    # CMUdict marks stress with a digit. Most models ignore it, or have only reduced vowels.
    stressed = {name + stress: phone for name, phone in names.items() for stress in "012"}
    reduced = {name: names[vowel] for name, vowel in _REDUCED_VOWELS.items() if vowel in names}
    lower = stressed | reduced | names
    upper = {name.upper(): phone for name, phone in lower.items()}
    return upper | lower | {phone: phone for phone in phones}


def _entry(
    word: str, names: list[str], spellings: dict[str, str], language: Language, place: Place
) -> _Entry:
    output = None
    if names[0].startswith("[") and names[0] not in spellings:
        last = next((n for n, name in enumerate(names) if name.endswith("]")), None)
        if last is None:
            raise InputError(place, "the output symbol has no closing ']'")
        output = language.fold(unquoted(" ".join(names[: last + 1])[1:-1].strip()))
        names = names[last + 1 :]
    # Kaldi may follow the probability with three numbers about silence.
    numbers = []
    while names and names[0] not in spellings and _NUMBER.fullmatch(names[0]):
        numbers.append(float(names.pop(0)))
    if numbers and numbers[0] > 1:
        raise InputError(place, f"{numbers[0]:g} is not a probability")
    if not names and output != "":
        raise InputError(place, f"{word!r} has no phones")
    # Fillers supply the pauses around every word, so a word that is only a pause is hidden.
    entry = _Entry(_phone(name, spellings, place) for name in names if name not in _PAUSES)
    entry.output = (None if output == word else output) if entry else ""
    entry.cost = -math.log(max(numbers[0], _LEAST_PROBABILITY)) if numbers else 0.0
    return entry


def _phone(name: str, spellings: dict[str, str], place: Place) -> str:
    """Returns the model's phone for a name. The contexts of ``k-ae+t`` are dropped."""
    in_context = _IN_CONTEXT.fullmatch(unquoted(name))
    for spelling in (name, in_context[1] if in_context else name):
        if phone := spellings.get(spelling) or spellings.get(spelling.lower()):
            return phone
    known = " ".join(sorted(set(spellings.values())))
    raise InputError(place, f"{name!r} is not a phone of the acoustic model: {known}")
