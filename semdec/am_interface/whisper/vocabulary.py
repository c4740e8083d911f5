"""Whisper's tokens of text, which are strings of bytes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

# No token reaches across these pieces.
_PIECE = re.compile(r"'(?:[stmd]|re|ve|ll)| ?[^\W\d_]+| ?\d+| ?(?:[^\s\w]|_)+|\s+(?!\S)|\s+")


class Vocabulary:
    def __init__(self, text: NDArray[np.uint8], lengths: NDArray[np.uint8]) -> None:
        data, ends = text.tobytes(), [0, *np.cumsum(lengths, dtype=int).tolist()]
        self.tokens = [data[first:stop] for first, stop in pairwise(ends)]

    @cached_property
    def numbers(self) -> dict[bytes, int]:
        return {token: number for number, token in enumerate(self.tokens)}

    @cached_property
    def numerals(self) -> NDArray[np.intp]:
        """The tokens that are digits, with or without a space before them."""
        return np.flatnonzero([token.lstrip().isdigit() for token in self.tokens])

    @cached_property
    def punctuation(self) -> NDArray[np.intp]:
        return np.array([self.numbers[bytes([mark])] for mark in b".,-?!"])

    @cached_property
    def apostrophe(self) -> NDArray[np.intp]:
        return np.array([self.numbers[b"'"]])

    def text(self, tokens: Iterable[int]) -> str:
        return b"".join(self.tokens[token] for token in tokens).decode(errors="replace")

    def encode(self, text: str) -> list[int]:
        return [token for piece in _PIECE.findall(text) for token in self._merged(piece.encode())]

    def _merged(self, piece: bytes) -> list[int]:
        """Byte-pair encoding. Tokens are numbered in the order in which their pairs merge."""
        numbers, parts = self.numbers, [bytes([byte]) for byte in piece]
        if piece in numbers:
            return [numbers[piece]]
        while merges := [
            (numbers[a + b], n) for n, (a, b) in enumerate(pairwise(parts)) if a + b in numbers
        ]:
            _, n = min(merges)
            parts[n : n + 2] = [parts[n] + parts[n + 1]]
        return [numbers[part] for part in parts]
