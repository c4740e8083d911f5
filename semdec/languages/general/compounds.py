"""Fitting typed words to a vocabulary that writes its compounds otherwise."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import accumulate, pairwise

from semdec.languages.language import WrittenWord
from semdec.languages.scripts import is_a_mere_letter

_SHORTEST_PART = 3
_MOST_JOINED = 4
_LONGEST_WORD = 64


def joined_up(
    words: Sequence[WrittenWord], vocabulary: Container[str], even_if_known: bool
) -> list[WrittenWord]:
    """Joins words into the vocabulary's compounds: "Wohnzimmer Lampe" becomes one word."""
    found, first = [], 0
    while first < len(words):
        word, length = words[first], 1
        for stop in range(first + 2, min(first + _MOST_JOINED, len(words)) + 1):
            parts = [part for written in words[first:stop] for part in written.spoken]
            is_needed = even_if_known or not all(part in vocabulary for part in parts)
            if is_needed and (whole := "".join(parts)) in vocabulary:
                word = WrittenWord(words[first].start, words[stop - 1].end, (whole,))
                length = stop - first
        found.append(word)
        first += length
    return found


def cut_up(
    word: WrittenWord, vocabulary: Container[str], even_if_known: bool, has_endings: bool
) -> list[WrittenWord]:
    """Splits a compound such as "Wohnzimmerlampe" into the fewest words of the vocabulary."""
    text = word.spoken[0]
    if len(word.spoken) > 1 or len(text) > _LONGEST_WORD:
        return [word]
    if text in vocabulary and not even_if_known:
        return [word]
    shortest = _SHORTEST_PART if is_a_mere_letter(text[0]) else 1
    fewest: dict[int, tuple[str, ...]] = {0: ()}
    for first in filter(fewest.__contains__, range(len(text))):
        for stop in range(
            first + (1 if has_endings and first else shortest), len(text) + (first > 0)
        ):
            if text[first:stop] in vocabulary:
                parts = (*fewest[first], text[first:stop])
                fewest[stop] = min(fewest.get(stop, parts), parts, key=len)
    parts = fewest.get(len(text), word.spoken)
    if len(text) != word.end - word.start:  # then the places of the parts are not known
        return [WrittenWord(word.start, word.end, parts)]
    edges = pairwise(accumulate(map(len, parts), initial=word.start))
    return [WrittenWord(*span, (part,)) for span, part in zip(edges, parts, strict=True)]
