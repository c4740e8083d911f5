"""Written text to spoken words: one case, no punctuation, numbers as words."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from semdec.languages.english.number_words import NUMBER, say_number
from semdec.languages.language import WrittenWord
from semdec.languages.scripts import APOSTROPHES

_SYMBOLS = {"&": "and", "+": "plus", "@": "at", "%": "percent", "°": "degrees", "=": "equals"}
_FOLDED = APOSTROPHES | str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ı": "i", "⁄": "/", "−": "-"}
)
_LATIN_ACCENTS = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
# Without this limit, a server's clients could fill the cache with gigabytes of long chunks.
_LONGEST_CACHED = 24

_PIECE = re.compile(
    rf"""(?P<number>{NUMBER})
       | (?P<initials>(?<![^\W\d_])[^\W\d_](?:\.[^\W\d_](?![^\W\d_]))+\.?)
       | (?P<word>[^\W\d_]+(?:'[^\W\d_]+)*)
       | (?P<symbol>[{re.escape("".join(_SYMBOLS))}])""",
    re.VERBOSE,
)


def written_words(text: str) -> list[WrittenWord]:
    """Split text at spaces and punctuation, keeping the place of each part."""
    return [
        WrittenWord(chunk.start() + word.start, chunk.start() + word.end, word.spoken)
        for chunk in re.finditer(r"\S+", text)
        for word in (_split_word if len(chunk[0]) <= _LONGEST_CACHED else _split_chunk)(chunk[0])
    ]


def fold(word: str) -> str:
    """Lower case, with plain apostrophes and no accents on Latin letters."""
    if word.isascii():
        return word.lower().replace("`", "'")
    decomposed = unicodedata.normalize("NFKD", word.translate(APOSTROPHES)).lower()
    return unicodedata.normalize("NFC", _LATIN_ACCENTS.sub("", decomposed.translate(_FOLDED)))


def _split_chunk(chunk: str) -> tuple[WrittenWord, ...]:
    folded, spans = _fold_with_spans(chunk)
    # Vowel signs and tone marks are parts of words, though not letters to `re`.
    shape = "".join("x" if unicodedata.category(c).startswith("M") else c for c in folded)
    words: list[WrittenWord] = []
    previous_end = -1
    for piece in _PIECE.finditer(shape):
        start, end = spans[piece.start()][0], spans[piece.end() - 1][1]
        spoken = _say(piece, folded)
        # "CO2" and "R&B" are one written word, but a value may end before a unit.
        if piece.start() == previous_end and piece[0] not in "%°":
            joined = words.pop()
            start, spoken = joined.start, joined.spoken + spoken
        words.append(WrittenWord(start, end, spoken))
        previous_end = piece.end()
    return tuple(words)


_split_word = lru_cache(maxsize=2**16)(_split_chunk)


def _fold_with_spans(chunk: str) -> tuple[str, list[tuple[int, int]]]:
    """The folded chunk, and for each of its characters the span that it came from."""
    starts = [i for i, c in enumerate(chunk) if i == 0 or not unicodedata.combining(c)]
    folded = ""
    spans: list[tuple[int, int]] = []
    for start, end in zip(starts, [*starts[1:], len(chunk)], strict=True):
        if unicodedata.category(chunk[start]) == "Cf":  # soft hyphens, zero-width joiners
            continue
        letters = fold(chunk[start:end])
        if "/" in letters and folded[-1:].isdigit() and len(letters) > 1:  # 1½
            letters = "&" + letters
        folded += letters
        spans += [(start, end)] * len(letters)
    return folded, spans


def _say(piece: re.Match[str], folded: str) -> tuple[str, ...]:
    written = folded[piece.start() : piece.end()]
    if piece["number"]:
        return say_number(written)
    if piece["symbol"]:
        return (_SYMBOLS[written],)
    if piece["initials"]:
        return (written.replace(".", ""),)
    is_code = folded[piece.end() : piece.end() + 1].isdigit()
    if is_code and written.isascii() and (len(written) <= 2 or not re.search("[aeiouy]", written)):
        return tuple(written.replace("'", ""))
    return (written,)
