"""Back-off n-gram models in ARPA format."""

from __future__ import annotations

import math
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines
from semdec.languages.language import Language

SENTENCE_START, SENTENCE_END = "<s>", "</s>"

_DATA_MARK = re.compile(r"^[^\S\n]*\\data\\[^\S\n]*$", re.MULTILINE | re.IGNORECASE)
_COUNT = re.compile(r"ngram\s+(\d{1,3})\s*=\s*(\d{1,12})", re.IGNORECASE)
_SECTION = re.compile(r"\\(\d{1,3})-grams:", re.IGNORECASE)
_LOG10_ZERO = -99.0


class Costs(NamedTuple):
    """An n-gram's probability and back-off weight, as negative natural logarithms."""

    word: float
    backoff: float


ArpaModel = dict[tuple[str, ...], Costs]


def is_arpa(text: str) -> bool:
    return bool(_DATA_MARK.search(text))


def read_arpa(text: str, file: Path, language: Language) -> ArpaModel:
    """Reads a model with its words in lower case. Of n-grams that then coincide, the best stays."""
    model: ArpaModel = {}
    declared: dict[int, tuple[Place, int]] = {}
    found: Counter[int] = Counter()
    order = 0
    lines = numbered_lines(text, file)
    place = next((place for place, line in lines if _DATA_MARK.match(line)), Place(file))
    for place, line in lines:
        if line.lower() == "\\end\\":
            break
        if section := _SECTION.fullmatch(line):
            order = int(section[1])
        elif order:
            ngram, costs = _entry(line, order, language, place)
            model[ngram] = min(costs, model.get(ngram, costs))
            found[order] += 1
        elif count := _COUNT.fullmatch(line):
            declared[int(count[1])] = place, int(count[2])
        else:
            raise InputError(place, "expected 'ngram N=count' or '\\1-grams:'")
    else:
        raise InputError(place, "the file stops here, with no '\\end\\'")
    for order, (place, expected) in declared.items():
        if found[order] != expected:
            raise InputError(place, f"declares {expected} {order}-grams, but has {found[order]}")
    if not any(ngram[-1] == SENTENCE_END for ngram in model):
        raise InputError(Place(file), f"no n-gram ends with {SENTENCE_END}, so no sentence can")
    return model


def _entry(
    line: str, order: int, language: Language, place: Place
) -> tuple[tuple[str, ...], Costs]:
    fields = line.split()
    if len(fields) not in (order + 1, order + 2):
        raise InputError(
            place, f"expected a log probability, {order} word(s) and a back-off weight"
        )
    backoff = _cost(fields[-1], place) if len(fields) == order + 2 else 0.0
    words = tuple(_folded(word, language) for word in fields[1 : order + 1])
    return words, Costs(_cost(fields[0], place), backoff)


def _folded(word: str, language: Language) -> str:
    """Folds a word's case, unless it is a word-label pair from one of semdec's exports."""
    return word if ":" in word else language.fold(word)


def _cost(field: str, place: Place) -> float:
    try:
        log10 = float(field)
    except ValueError:
        log10 = math.nan
    if not log10 < -_LOG10_ZERO:
        raise InputError(place, f"{field!r} is not a log probability")
    return math.inf if log10 <= _LOG10_ZERO else -log10 * math.log(10)
