"""The pronunciation of any word, for telling how alike two transcripts sound."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from itertools import chain, islice, product

import numpy as np
from numpy.typing import NDArray

from semdec.languages.language import Language, Phones
from semdec.lexicon.dictionary import Dictionary

_MOST_WAYS = 4


class SoundTable:
    """Looks up pronunciations by binary search in sorted lines of a word and its phones."""

    def __init__(self, lines: NDArray[np.uint8], lexicon: Dictionary, language: Language) -> None:
        """`lexicon` is the model's. Only its entries in the table's phones are used."""
        self._text, self._lexicon, self._language = lines.tobytes(), lexicon, language
        self._phones = language.dictionary_phones()

    def lacks(self, word: str) -> bool:
        """Whether neither table nor lexicon has the word. False if the table is empty."""
        return bool(self._text) and word not in self._lexicon and not self._listed(word)

    def phones(self, words: Iterable[str]) -> Phones:
        return tuple(
            phone
            for word in words
            for phone in self._listed(word) or self._language.rough_phones(word)
        )

    def is_redefined(self, word: str) -> bool:
        """Whether the user's lexicon pronounces the word differently from the table."""
        return bool(self._listed(word) and self._lexicon_ways(word))

    def nearest(self, heard: Iterable[str], chosen: Iterable[str]) -> tuple[float, Phones, Phones]:
        """Returns the distance and phones of the closest ways to say Whisper's words and G's."""
        read = [[*map(self.phones, self._language.readings(word))] for word in heard]
        said = [self._lexicon_ways(word) or [self.phones([word])] for word in chosen]
        return min((self.distance(*pair), *pair) for pair in product(_joined(read), _joined(said)))

    def distance(self, first: Phones, second: Phones) -> float:
        """The edit distance, in which a phone costs at most 1."""
        apart = self._language.phone_distance
        gaps = [apart(None, phone) for phone in second]
        row = [0.0, *np.cumsum(gaps).tolist()]
        for phone in first:
            above, gap = row, apart(phone, None)
            row = [above[0] + gap]
            for n, other in enumerate(second):
                row.append(
                    min(above[n] + apart(phone, other), above[n + 1] + gap, row[n] + gaps[n])
                )
        return row[-1]

    def _lexicon_ways(self, word: str) -> list[Phones]:
        """Returns the lexicon's pronunciations, or none if they include the table's."""
        ways = [way for way in self._lexicon.get(word, ()) if self._phones.issuperset(way)]
        return [] if tuple(self._listed(word)) in ways else ways

    def _listed(self, word: str) -> list[str]:
        if not self._text:
            return []
        key = f"{word} ".encode()
        line = self._line_at(bisect_left(range(len(self._text)), key, key=self._line_at))
        return line[len(key) :].decode(errors="replace").split() if line.startswith(key) else []

    def _line_at(self, place: int) -> bytes:
        start = self._text.rfind(b"\n", 0, place) + 1
        return self._text[start : self._text.find(b"\n", start)]


def _joined(choices: list[list[Phones]]) -> list[Phones]:
    return [tuple(chain(*parts)) for parts in islice(product(*choices), _MOST_WAYS)]


def table_lines(dictionary: Dictionary) -> NDArray[np.uint8]:
    lines = (f"{word} {' '.join(ways[0])}\n".encode() for word, ways in dictionary.items())
    return np.frombuffer(b"".join(sorted(lines)), np.uint8)
