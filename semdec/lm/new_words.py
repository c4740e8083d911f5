"""What to expect of a word that a label has not seen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cache

from semdec.languages.english.number_words import cardinal, ordinal
from semdec.symbols import UNKNOWN_VOCABULARY, UNKNOWN_WORD

_UNKNOWN = (UNKNOWN_WORD,)


class NewWords:
    """A label that has seen some numbers is likely to see others. All else is unknown."""

    def __init__(self, seen: Iterable[str]) -> None:
        self._counts = Counter(_kinds().get(word, _UNKNOWN) for word in (UNKNOWN_WORD, *seen))
        self.words = [word for kind in self._counts for word in kind]

    def probability(self, word: str) -> float:
        kind = _kinds().get(word, _UNKNOWN)
        size = UNKNOWN_VOCABULARY if kind == _UNKNOWN else len(kind)
        return self._counts[kind] / self._counts.total() / size


@cache
def _kinds() -> dict[str, tuple[str, ...]]:
    """Each number word, with all the words of its kind."""
    numbers = [*range(1, 20), *range(20, 101, 10), 1000]
    kinds = [
        ("zero", *(cardinal(number)[-1] for number in numbers)),
        tuple(ordinal(number)[-1] for number in numbers[:-2]),
    ]
    return {word: kind for kind in kinds for word in kind}
