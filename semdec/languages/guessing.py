"""Telling that some text is plainly not English, and perhaps what it is."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable

from semdec.languages.language import Language
from semdec.languages.registry import DEFAULT_LANGUAGE, LANGUAGES
from semdec.languages.scripts import folded

_WITH_WORD_LISTS = ("de", "es", "fr", "it", "nl", "pt")
_FEWEST_SMALL_WORDS = 2
_FEWEST_WORDS = 6
_ENGLISH_ENOUGH = 0.25
"""A text is English if at least this share of its words are small English ones."""


def likelier_than_english(
    texts: Iterable[str], english_words: Callable[[], Collection[str]]
) -> str | None:
    """Returns a language's code, "" for an unknown language, or None if it may be English.

    `english_words` is slow, so it is asked last.
    """
    words = re.findall(r"[^\W\d_]+", folded.__wrapped__(" ".join(texts)))
    distinct, english = set(words), _small_words(DEFAULT_LANGUAGE)
    if sum(word in english for word in words) >= _ENGLISH_ENOUGH * len(words):
        return None
    # A lone letter is more likely spelled than a word.
    foreign = {word for word in distinct - english if len(word) > 1}
    counts = {code: len(foreign & _small_words(LANGUAGES[code])) for code in _WITH_WORD_LISTS}
    best = max(counts, key=counts.__getitem__)
    if counts[best] >= max(_FEWEST_SMALL_WORDS, len(distinct & english) + 1, len(distinct) / 20):
        return best
    if 2 * sum(not word.isascii() for word in distinct) > len(distinct):
        return ""
    known = english_words() if len(distinct) >= _FEWEST_WORDS and not distinct & english else ()
    return "" if known and 3 * sum(word in known for word in distinct) < len(distinct) else None


def _small_words(language: Language) -> frozenset[str]:
    phrasing = language.phrasing()
    return phrasing.function_words | phrasing.questions | phrasing.particles
