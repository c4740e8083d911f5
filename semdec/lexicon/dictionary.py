"""Pronunciation dictionaries: CMUdict, Sphinx and Kaldi style."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

from semdec.data_prep.normalise import fold
from semdec.data_prep.text_files import numbered_lines, read_text
from semdec.errors import InputError, Place

Pronunciation = tuple[str, ...]
Dictionary = dict[str, list[Pronunciation]]

_COMMENT = re.compile(r"^(?:;;|#(?:#|\s|$)).*|\s#(?:\s.*|$)")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_PROBABILITY = re.compile(r"\d*\.\d+|1")


def read_dictionary(path: Path, phones: Collection[str]) -> Dictionary:
    """One ``word phone phone …`` a line. Each phone must be one of `phones`."""
    spellings = {phone.lower(): phone for phone in phones}
    # CMUdict marks stress with a digit, which most models ignore.
    stressed = {name + stress: phone for name, phone in spellings.items() for stress in "012"}
    spellings = stressed | spellings | {phone: phone for phone in phones}
    dictionary: Dictionary = {}
    for place, line in numbered_lines(read_text(path), path):
        if fields := (_COMMENT.sub("", line) if "#" in line or ";" in line else line).split():
            known = dictionary.setdefault(fold(_VARIANT_NUMBER.sub("", fields[0])), [])
            pronunciation = _pronunciation(fields, spellings, place)
            if pronunciation not in known:
                known.append(pronunciation)
    return dictionary


def _pronunciation(fields: list[str], spellings: dict[str, str], place: Place) -> Pronunciation:
    word, *names = fields
    while names and names[0] not in spellings and _PROBABILITY.fullmatch(names[0]):
        del names[0]
    if not names:
        raise InputError(place, f"{word!r} has no phones")
    try:
        return tuple([spellings.get(name) or spellings[name.lower()] for name in names])
    except KeyError as error:
        name = next(name for name in names if name.lower() == error.args[0])
        known = " ".join(sorted(set(spellings.values())))
        raise InputError(place, f"{name!r} is not a phone of the acoustic model: {known}") from None
