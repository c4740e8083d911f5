"""Written text to spoken words, and the other ways in which its numbers may have been said."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain, islice, product

from semdec.languages.general.number_words import Words
from semdec.languages.general.numbers import numbers_of
from semdec.languages.general.pack import listed, pack_of
from semdec.languages.language import WrittenWord
from semdec.languages.scripts import APOSTROPHES, UNSPACED, folded, is_letter

_DECIMAL_POINT = "am ar bn cy gu haw he hi ja km kn ko ml mr ms mt my ne pa si so sw ta te th tl ur"
_LETTER = rf"[^\W\d_ºª{UNSPACED}]"
# Only these are taken to be elided with no word after them. Others stand before a closing quote.
_ELIDED = r"(?:[cdjlmnstv]|un|quest|mezz|\w*(?:qu|ll))'"
_IS_UNSPACED = re.compile(f"[{UNSPACED}]")
_LISTED_DIGITS = re.compile(r"[0-9](?:[.,][0-9]){2,}[.,]?")
_MOST_READINGS = 64
# Unless it is round or grouped, a longer number is a code such as a phone number.
_LONGEST_BARE_CARDINAL, _LONGEST_CARDINAL = 9, 12


@cache
def normaliser_of(code: str) -> Normaliser:
    return Normaliser(code)


class Normaliser:
    def __init__(self, code: str) -> None:
        self._code, self._pack = code, pack_of(code)
        self._numbers = numbers_of(code)
        self._has_point = code in (*_DECIMAL_POINT.split(), "zh", "yue")
        group = ",\xa0\u202f" if self._has_point else ".\xa0\u202f"
        word = rf"{_LETTER}+(?:'{_LETTER}+)*"
        if self._pack.elides:
            word = rf"{_ELIDED}|{_LETTER}+(?:'(?={_LETTER}))?"
        self._piece = re.compile(
            rf"""(?P<date>(?<![\d./])[0-3]?\d[./-](?:0?[1-9]|1[0-2])[./-][12]\d{{3}}(?!\d))
               | (?P<clock>(?:[01]?\d|2[0-4])[:h{"" if self._has_point else "."}][0-5]\d(?!\d))
               | (?P<ordinal>[1-9]\d{{0,2}})(?:{self._pack.ordinal})
               | (?P<sign>(?<![\w-])-)?
                 (?P<whole>[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?!\d)|\d+)
                 (?:[.,](?P<decimals>\d+))?
               | (?P<symbol>[%°€$£&+])
               | [{UNSPACED}] | {word}""",
            re.VERBOSE | re.IGNORECASE,
        )
        self.readings = lru_cache(maxsize=2**12)(self._readings)
        self._parted = lru_cache(maxsize=2**16)(self._numbers.words.parted)

    def fold(self, word: str) -> str:
        return folded(word.replace("I", "ı") if self._code in ("tr", "az") else word)

    def written_words(self, text: str) -> list[WrittenWord]:
        pieces = self._piece.finditer("".join(map(_shape, text)))
        found = (WrittenWord(*piece.span(), next(self._ways(piece, text))) for piece in pieces)
        return [word for word in found if all(word.spoken)]

    def _readings(self, text: str) -> list[Words]:
        pieces = self._piece.finditer("".join(map(_shape, text)))
        choices = [dict.fromkeys(self._ways(piece, text)) for piece in pieces]
        found = [tuple(chain(*way)) for way in islice(product(*choices), _MOST_READINGS)]
        if _LISTED_DIGITS.fullmatch(text):
            found.insert(0, self._numbers.singly(re.sub(r"\D", "", text)))
        # Alone, "3." does not show whether a sentence ends there.
        if re.fullmatch(r"[1-9]\d?\.", text) and re.match(self._pack.ordinal, ". a"):
            found += self._numbers.words.ordinals(int(text[:-1]))
        return list(dict.fromkeys(tuple(filter(None, way)) for way in found))

    def _ways(self, piece: re.Match[str], text: str) -> Iterator[Words]:
        """Yields the ways to say a piece of text, the usual one first."""
        if piece["date"]:
            yield from self._dates(*map(int, re.findall(r"\d+", piece[0])))
        elif piece["clock"]:
            yield from self._clock_times(piece[0][:-3], piece[0][-2:])
            if "." in piece[0]:
                yield from self._decimals(piece[0][:-3], piece[0][-2:])
        elif piece["ordinal"]:
            yield from self._numbers.words.ordinals(number := int(piece["ordinal"]))
            yield from self._numbers.ways(number)
        elif piece["whole"]:
            ways = self._decimals(piece["whole"], piece["decimals"])
            signs = self._numbers.words.minus if piece["sign"] else [()]
            yield from ((*sign, *way) for way in ways for sign in signs)
        else:
            word = self.fold(text[piece.start() : piece.end()])
            others = [self._plain(form) for form in listed(self._pack.abbreviations.get(word, ""))]
            yield from others[:1] if piece["symbol"] else ()
            yield from (self._parted((word,)), *others)

    def _plain(self, text: str) -> Words:
        spans = (piece.span() for piece in self._piece.finditer("".join(map(_shape, text))))
        return tuple(self.fold(text[start:end]) for start, end in spans)

    def _integers(self, written: str) -> Iterator[Words]:
        digits = re.sub(r"\D", "", written)
        is_marked = digits != written or digits.endswith("000")
        longest = _LONGEST_CARDINAL if is_marked else _LONGEST_BARE_CARDINAL
        if len(digits) <= longest and (int(digits[0]) or len(digits) == 1):
            yield from self._numbers.ways(int(digits))
        yield self._numbers.singly(digits)
        if digits == "000":  # of "2 000"
            yield from self._numbers.ways(1000)

    def _decimals(self, whole: str, decimals: str | None) -> Iterator[Words]:
        for way in self._integers(whole):
            if not decimals:
                yield way
                continue
            rests = [self._numbers.singly(decimals), *islice(self._integers(decimals), 1)]
            yield from ((*way, *p, *rest) for p in self._numbers.words.point for rest in rests)

    def _clock_times(self, hour: str, minutes: str) -> Iterator[Words]:
        between = self._plain(self._pack.clock.format("", ""))
        for head, rest in product(self._numbers.ways(int(hour)), self._numbers.ways(int(minutes))):
            if int(minutes):
                yield from ((*head, *between, *rest), (*head, *rest))
            else:
                yield from (head, (*head, *between))

    def _dates(self, day: int, month: int, year: int) -> Iterator[Words]:
        months = listed(self._pack.calendar.get("months", ""))
        name = self._plain(months[month - 1].split("|")[0]) if months else None
        for way in self._numbers.ways(day):
            yield (*way, *(name or self._numbers.ways(month)[0]), *self._numbers.ways(year)[0])


@lru_cache(maxsize=2**16)
def _shape(character: str) -> str:
    """Returns the character that the pattern should see in this one's place."""
    if _IS_UNSPACED.match(character) or character in "ºª\xa0\u202f":
        return character
    is_joiner = character in "\xad\u200c\u200d"
    if is_joiner or (is_letter(character) and not character.isalpha()):
        return "x"
    plain = unicodedata.normalize("NFKC", character.translate(APOSTROPHES)).replace("−", "-")
    return plain if len(plain) == 1 else character
