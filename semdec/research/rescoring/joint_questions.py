"""What MELM1, MELM2 and MELM3 ask about the history of each token of a parse."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from semdec.research.rescoring.bracketing import Piece
from semdec.research.rescoring.maximum_entropy import Context, question

_NOTHING = "<s>"


class History(NamedTuple):
    tokens: tuple[str, ...]
    """The last three tokens, brackets included."""
    words: tuple[str, ...]
    """The last two lexical items."""
    parent: str
    since_opened: int
    grandparent: str
    completed: str
    since_completed: int


def token_of(piece: Piece) -> str:
    return {"open": "[{}", "close": "{}]", "item": "{}"}[piece.kind].format(piece.name)


def histories(pieces: Sequence[Piece]) -> Iterator[History]:
    """Yields the history before each piece. A class counts as one word."""
    tokens, words = (_NOTHING,) * 3, (_NOTHING,) * 2
    opened, completed, count = [(_NOTHING, 0)] * 2, (_NOTHING, 0), 0
    for piece in pieces:
        (grandparent, _), (parent, start), (label, end) = *opened[-2:], completed
        yield History(tokens, words, parent, count - start, grandparent, label, count - end)
        tokens = (*tokens[1:], token_of(piece))
        if piece.kind == "open":
            opened.append((piece.name, count))
        elif piece.kind == "close":
            completed = opened.pop()[0], count
        else:
            words, count = (*words[1:], piece.name), count + 1


def _melm1(history: History) -> Context:
    return tuple(question("t", *history.tokens[-length:]) for length in (1, 2, 3))


def _melm2(history: History) -> Context:
    return (
        *_common(history),
        question("L", history.parent),
        question("LNw", history.parent, history.since_opened, history.words[-1]),
    )


def _melm3(history: History) -> Context:
    return (*_common(history), question("LG", history.parent, history.grandparent))


def _common(history: History) -> Context:
    return (
        question("w", history.words[-1]),
        question("ww", *history.words),
        question("LN", history.parent, history.since_opened),
        question("OM", history.completed, history.since_completed),
    )


QUESTION_SETS: dict[str, Callable[[History], Context]] = {
    "melm1": _melm1,
    "melm2": _melm2,
    "melm3": _melm3,
}
