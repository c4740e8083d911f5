"""Pronunciations in the phone set of a given acoustic model."""

from __future__ import annotations

from collections.abc import Collection, Container
from functools import lru_cache
from itertools import chain
from pathlib import Path

from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary, Pronunciation, read_dictionary


def built_in_dictionary(phones: Collection[str], language: Language) -> Dictionary:
    """The language's dictionary in an acoustic model's `phones`. Empty if they do not suit it."""
    if not (file := language.dictionary_for(phones)):
        return {}
    additions, mapping = {word: [way] for word, way in file.additions.items()}, file.model_phones
    dictionary = _read_once(file.path, file.phones, language) | additions
    if all(mapping.get(phone) == (phone,) for phone in file.phones):
        return dictionary
    mapped = {
        word: [
            tuple(chain(*map(mapping.__getitem__, way)))
            for way in ways
            if mapping.keys() >= set(way)
        ]
        for word, ways in dictionary.items()
    }
    return {word: ways for word, ways in mapped.items() if ways}


@lru_cache(maxsize=1)
def _read_once(path: Path, phones: frozenset[str], language: Language) -> Dictionary:
    """Reads a dictionary and caches it, since that is half the work of a small build."""
    return read_dictionary(path, phones, language)


def with_positions(way: Pronunciation, symbols: Container[str]) -> Pronunciation:
    """Kaldi's names for the phones of a word, such as ``K_B``, where the table has them."""
    suffixes = "S" if len(way) == 1 else "B" + "I" * (len(way) - 2) + "E"
    marked = (f"{phone}_{suffix}" for phone, suffix in zip(way, suffixes, strict=False))
    return tuple(
        name if name in symbols else phone for name, phone in zip(marked, way, strict=True)
    )
