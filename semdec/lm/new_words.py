"""What to expect of a word that a label has not seen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cache

from semdec.languages.language import Language
from semdec.symbols import UNKNOWN_VOCABULARY, UNKNOWN_WORD

_UNKNOWN = (UNKNOWN_WORD,)


class NewWords:
    """The distribution of unseen words under a label.

    A label that has seen some number words is likely to see the others of their kind. All other
    words share the probability of the unknown word.
    """

    def __init__(self, seen: Iterable[str], language: Language) -> None:
        self._kinds = _kinds(language)
        self._counts = Counter(self._kinds.get(word, _UNKNOWN) for word in (UNKNOWN_WORD, *seen))
        self.words = [word for kind in self._counts for word in kind]

    def probability(self, word: str) -> float:
        kind = self._kinds.get(word, _UNKNOWN)
        size = UNKNOWN_VOCABULARY if kind == _UNKNOWN else len(kind)
        return self._counts[kind] / self._counts.total() / size


@cache
def _kinds(language: Language) -> dict[str, tuple[str, ...]]:
    """Each number word, with all the words of its kind."""
    return {word: kind for kind in language.number_word_groups() for word in kind}
