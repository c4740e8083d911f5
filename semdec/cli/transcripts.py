"""Results in the transcript formats of other toolkits."""

from __future__ import annotations

import re
from collections.abc import Callable

from semdec.results import Result, Seconds

MLF_HEADER = "#!MLF!#"
_HTK_UNITS_A_SECOND = 10**7


def _id(result: Result) -> str:
    """Returns the id without spaces, brackets or quotes, which these formats cannot escape."""
    return re.sub(r'[\s()"]', "_", result.id)


def _kaldi_text(result: Result) -> list[str]:
    return [" ".join([_id(result), *result.text.split()])]


def _trn(result: Result) -> list[str]:
    return [" ".join([*result.text.split(), f"({_id(result)})"])]


def _ctm(result: Result) -> list[str]:
    return [
        f"{_id(result)} 1 {word.start:.3f} {(word.end or 0) - (word.start or 0):.3f} {word.word}"
        for word in result.words
    ]


def _mlf(result: Result) -> list[str]:
    def units(time: Seconds | None) -> int:
        return round((time or 0) * _HTK_UNITS_A_SECOND)

    def escaped(word: str) -> str:
        return re.sub(r"""^['"]|\\""", r"\\\g<0>", word)

    labels = [
        f"{units(word.start)} {units(word.end)} {escaped(word.word)}" for word in result.words
    ]
    return [f'"*/{_id(result)}.rec"', *labels, "."]


def _annotated(result: Result) -> list[str]:
    """Returns a line for each command, or one with no words, as `semdec frames` reads them."""
    return [f"{words} ({_id(result)})".lstrip() for words in result.annotated or [""]]


TRANSCRIPT_LINES: dict[str, Callable[[Result], list[str]]] = {
    "annotated": _annotated,
    "kaldi": _kaldi_text,
    "ctm": _ctm,
    "mlf": _mlf,
    "trn": _trn,
}
