"""Finding pronunciations for a vocabulary."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable
from itertools import islice, product

from semdec.lexicon.dictionary import Dictionary, Pronunciation

log = logging.getLogger(__name__)

_MOST_COMBINATIONS = 4
_LONGEST_INITIALISM = 3
_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS = {"P", "T", "K", "F", "TH"}


def pronounce(words: Iterable[str], dictionary: Dictionary) -> Dictionary:
    """The words that can be pronounced. A warning lists those derived, and those left out."""
    vocabulary = sorted(set(words))
    unknown = [word for word in vocabulary if word not in dictionary]
    derived = {word: found for word in unknown if (found := _derive(word, dictionary))}
    if derived:
        listing = "".join(f"\n  {word} {' '.join(found[0])}" for word, found in derived.items())
        log.warning("pronunciations were guessed; --lexicon overrides them:%s", listing)
    if missing := [word for word in unknown if word not in derived]:
        log.warning(
            "these words cannot be recognised until --lexicon gives their phones: %s",
            " ".join(missing),
        )
    return {word: dictionary[word] for word in vocabulary if word in dictionary} | derived


def _derive(word: str, dictionary: Dictionary) -> list[Pronunciation]:
    """Compounds, plurals and possessives of known words, and initialisms."""
    parts = re.findall(r"[^-_.]+", word)
    if parts and all(part in dictionary for part in parts):
        return _joined([dictionary[part] for part in parts])
    stem = word.removesuffix("s").removesuffix("'")
    if stem in dictionary and len(word) > _LONGEST_INITIALISM:
        return [_with_s(phones) for phones in dictionary[stem]]
    if len(word) <= _LONGEST_INITIALISM or not re.search("[aeiouy]", word):
        # "a." is the letter, where "a" is also the article.
        return _joined([dictionary.get(f"{c}.") or dictionary.get(c, []) for c in word])
    return []


def _joined(parts: list[list[Pronunciation]]) -> list[Pronunciation]:
    return [sum(choice, ()) for choice in islice(product(*parts), _MOST_COMBINATIONS)]


def _with_s(phones: Pronunciation) -> Pronunciation:
    if phones[-1] in _SIBILANTS:
        return (*phones, "IH", "Z")
    return (*phones, "S" if phones[-1] in _VOICELESS else "Z")
