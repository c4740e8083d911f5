"""Letters and words in any script."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

APOSTROPHES = dict.fromkeys(map(ord, "’‘ʼ`´′"), "'")

UNSPACED = "\u0e01-\u0eff\u0f40-\u0fbc\u1000-\u103f\u1780-\u17d3\u3005-\u3007\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff"  # noqa: E501
"""Thai, Lao, Tibetan, Burmese, Khmer, kana and Han. Each such character is taken for a word."""

_NEEDLESS_SPACE = re.compile(f"(?<=[{UNSPACED}]) | (?=[{UNSPACED}])")
# Latin, Greek and Cyrillic end here.
_FIRST_AFTER_ALPHABETS = "\u0530"


def is_letter(character: str) -> bool:
    """Whether it is a letter. Vowel signs and tone marks count, unlike for `str.isalpha`."""
    return unicodedata.category(character)[0] in "LM"


def is_a_mere_letter(text: str) -> bool:
    """Whether it is one letter of an alphabet. In other scripts, a character may be a word."""
    return len(text) == 1 and text < _FIRST_AFTER_ALPHABETS


@lru_cache(maxsize=2**16)
def folded(word: str) -> str:
    """Returns the word in lower case, with its accents, and without invisible characters."""
    lower = unicodedata.normalize("NFKC", word.translate(APOSTROPHES)).replace("İ", "i").lower()
    return "".join(c for c in lower if unicodedata.category(c) != "Cf")


def unspaced(words: Iterable[str]) -> str:
    """Joins words, with spaces only where the script has them."""
    return _NEEDLESS_SPACE.sub("", " ".join(words))
