"""The words of a language's numbers, learned by asking libraries to spell some.

A number is words for a quotient, a scale and a remainder, even where it is written as one word:
"zweitausenddreihundertvier" is "zwei tausend dreihundert vier". So a few hundred words serve all.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

from semdec.languages.general.pack import listed, pack_of
from semdec.languages.scripts import UNSPACED, folded

Words = tuple[str, ...]
Speller = Callable[[float], str]

_LOCALES = {"tl": "fil", "jw": "jv"}
_OTHER_USES = re.compile("plural|financial|year|days|digits|verbose")
_WORD = re.compile(rf"[{UNSPACED}]|[^\s,\-\u200b{UNSPACED}]+")
_LONGEST_PIECE = 24


class Scale(NamedTuple):
    size: int
    names: list[Words]
    """The scale's words, which follow a quotient. Some end in a word such as "and"."""
    wholes: dict[int, list[Words]]
    """Irregular forms by quotient, such as "mille" and "doscientos"."""
    is_universal: bool = True
    """False if some speakers count on in the scale below, as in "mil milhões"."""


@cache
def number_words_of(code: str) -> NumberWords:
    return NumberWords(code)


class NumberWords:
    def __init__(self, code: str) -> None:
        self._pack = pack = pack_of(code)
        locales = [_LOCALES.get(code, code), *pack.locales]
        self._cardinals = [speller for name in locales for speller in _spellers(name, "cardinal")]
        self._ordinals = [speller for name in locales for speller in _spellers(name, "ordinal")]
        self.spelled = lru_cache(maxsize=2**12)(self._spelled)

    @property
    def has_library(self) -> bool:
        """Whether a library spells its numbers. Without one, a number's words are its digits."""
        return bool(self._cardinals)

    def ordinals(self, number: int) -> list[Words]:
        return _distinct(self.parted(_words(speller, number)) for speller in self._ordinals)

    def ways(self, number: int) -> list[Words]:
        """Returns the ways to say a number in each gender and case, the usual one first."""
        if number < 100:
            return self.small[number]
        return _distinct(map(self.parted, self.spelled(number)))

    def parted(self, words: Words) -> Words:
        """Returns the words with each long number that is written as one cut into pieces."""
        return tuple(piece for word in words for piece in self._pieces(word) or [word])

    @cached_property
    def small(self) -> list[list[Words]]:
        """The ways to say each number under 100, alone or inside a larger one."""
        found = [[*self.spelled(n)] or [(str(n),)] for n in range(100)]
        for word, number in self._pack.numbers.items():
            found[number].append((word,))
        hundreds = self._hundreds.wholes.get(2, [])
        for number, ways in list(enumerate(found))[1:]:
            ways += _rests(self.spelled(200 + number), hundreds, _after)
            linked = _rests(self.spelled(200 + number), self.spelled(200), _after)
            ways += [way for way in linked if len(way) == 1]
            if all(scale.size > 1000 * number for scale in self.scales[2:]):
                ways += _rests(self.spelled(1000 * number), self._scale(1000).names, _before)
        return list(map(_distinct, found))

    @cached_property
    def scales(self) -> list[Scale]:
        """The scales from 100 up. Some languages count in ten thousands, and some in lakhs."""
        found = [self._hundreds, self._scale(1000)] if self.has_library else []
        for size in (10**n for n in range(4, 12) if found):
            quotients = self.spelled(3 * size // found[-1].size)
            names = set(map("".join, found[-1].names))
            counts_on = [
                not names.isdisjoint(map("".join, _rests([way], quotients, _after)))
                for way in self.spelled(3 * size)
            ]
            if not any(counts_on[:1]) and (scale := self._scale(size)).names:
                found.append(scale._replace(is_universal=not any(counts_on)))
        return found

    @cached_property
    def scale_words(self) -> frozenset[str]:
        phrases = (
            way for s in self.scales for ways in (s.names, *s.wholes.values()) for way in ways
        )
        return frozenset(word for way in phrases for word in way) - self.small_words - self._links

    @cached_property
    def small_words(self) -> frozenset[str]:
        return frozenset(way[0] for ways in self.small for way in ways if len(way) == 1)

    @cached_property
    def minus(self) -> list[Words]:
        found = _rests(self.spelled(-3), self.spelled(3), _before)
        return _distinct([*map(_split, listed(self._pack.minus)), *found]) or [("minus",)]

    @cached_property
    def point(self) -> list[Words]:
        after = _rests(self.spelled(3.5)[:1], self.spelled(3), _after)
        found = _rests(after, self.spelled(5), _before)
        return _distinct([*map(_split, listed(self._pack.point)), *found]) or [("point",)]

    @cached_property
    def _links(self) -> set[str]:
        """The words that link a number's parts, such as the "e" of "mil e um"."""
        longer = _rests(self.spelled(2002), self.spelled(2000), _after)
        return {word for way in _rests(longer, self.spelled(2), _before) for word in way}

    @cached_property
    def _hundreds(self) -> Scale:
        wholes = {quotient: self._heads(100 * quotient) for quotient in range(1, 10)}
        for quotient, ways in wholes.items():
            ways += _rests(self.spelled(100_000 * quotient), self._scale(1000).names, _before)
        names = _rests(wholes[3], self.spelled(3), _after)
        wholes[1] += _rests(wholes[1], self.spelled(1), _after)
        # "Zwei hundert" is in use, but a piece such as the "cientos" of "trescientos" is no word.
        names = [name for name in names if name in wholes[1]]
        return Scale(100, _distinct(names), {n: _distinct(ways) for n, ways in wholes.items()})

    def _scale(self, size: int) -> Scale:
        if size not in self._scales:
            names: list[Words] = []
            wholes: dict[int, list[Words]] = {}
            for quotient in (1, 2, 3, 5):
                for head in self._heads(size * quotient):
                    if name := _rests([head], self.spelled(quotient), _after):
                        names += name
                    else:
                        wholes.setdefault(quotient, []).append(head)
            names += _rests(self._heads(size * 11), self.spelled(11), _after)
            self._scales[size] = Scale(size, _distinct(names), wholes)
        return self._scales[size]

    @cached_property
    def _scales(self) -> dict[int, Scale]:
        return {}

    def _heads(self, number: int) -> list[Words]:
        """Returns a round number's forms: alone, and before a remainder."""
        found = [*self.spelled(number)]
        for rest in (2, 80):
            found += _rests(self.spelled(number + rest), self.spelled(rest), _before)
        return _distinct(found)

    def _spelled(self, number: float) -> list[Words]:
        return _distinct(_words(speller, number) for speller in self._cardinals)

    def _pieces(self, word: str) -> Words | None:
        if word in self.small_words or word in self.scale_words:
            return None
        fewest: dict[int, Words] = {0: ()}
        for first in range(len(word)):
            for stop in range(first + 1, min(first + _LONGEST_PIECE, len(word)) + 1):
                if first not in fewest:
                    break
                if (piece := word[first:stop]) in self.small_words or piece in self.scale_words:
                    pieces = (*fewest[first], piece)
                    fewest[stop] = min(fewest.get(stop, pieces), pieces, key=len)
        whole = fewest.get(len(word))
        return whole if whole and not self.scale_words.isdisjoint(whole) else None


def _spellers(locale: str, purpose: str) -> Iterator[Speller]:
    """Yields spellers: Unicode's have every gender and case, and num2words has other forms."""
    # Late, since English needs only one of them, and that loads every language.
    from num2words import CONVERTER_CLASSES, num2words
    from unicode_rbnf import FormatPurpose, RbnfEngine

    if locale in RbnfEngine.get_supported_languages():
        engine = RbnfEngine.for_language(locale)
        for name, rules in engine.rulesets.items():
            is_wanted = FormatPurpose.from_ruleset_name(name).name.lower() == purpose
            if is_wanted and not (rules.is_private or _OTHER_USES.search(name)):
                yield partial(lambda rule, n: "".join(engine.iter_format_number(n, rule)), name)
    if locale in CONVERTER_CLASSES:
        yield lambda number: num2words(number, lang=locale, to=purpose)


def _words(speller: Speller, number: float) -> Words:
    """Spells a number, or returns () if the library fails, as some do on unusual numbers."""
    with suppress(Exception):  # their errors share no other base
        if not any(map(str.isdigit, text := speller(number))):
            return _split(text)
    return ()


def _split(text: str) -> Words:
    return tuple(filter(None, map(folded, _WORD.findall(text))))


def _distinct(ways: Iterable[Words]) -> list[Words]:
    return list(dict.fromkeys(filter(None, ways)))


def _rests(
    wholes: Iterable[Words], parts: list[Words], cut: Callable[[Words, str], Words | None]
) -> list[Words]:
    """What is left of each whole without the longest of the parts that it has.

    A cut between words is best: "eine Million" does not start with "einem".
    """
    letters, found = sorted(map("".join, parts), key=len, reverse=True), []
    for whole in wholes:
        rests = [rest for part in letters if (rest := cut(whole, part)) is not None]
        found.append(max(rests, key=set(whole).issuperset, default=()))
    return _distinct(found)


def _after(words: Words, letters: str) -> Words | None:
    match = re.match(" ?".join(map(re.escape, letters)), text := " ".join(words))
    return tuple(text[match.end() :].split()) if match else None


def _before(words: Words, letters: str) -> Words | None:
    match = re.search(" ?".join(map(re.escape, letters)) + "$", text := " ".join(words))
    return tuple(text[: match.start()].split()) if match else None
