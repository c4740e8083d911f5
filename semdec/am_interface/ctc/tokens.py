"""A CTC model's tokens, and words spelled in them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from semdec.data_prep.json_text import parse_json
from semdec.data_prep.text_files import read_text
from semdec.errors import InputError, Place
from semdec.lexicon.dictionary import Pronunciation

BLANKS = ("<blank>", "<blk>", "<ctc_blank>", "<ctc>", "<b>", "<pad>", "[pad]", "<eps>", "_", "-")
"""In order of preference."""
SEPARATORS = ("|", "<wb>", "<space>", "<sp>", " ", "▁")

_WORD_START, _WORD_INSIDE = "▁", "##"
_PHONETIC = re.compile("[ɑəɛɪŋɔʃʊʒθ]")
_MOST_SPELLINGS = 3


def read_tokens(path: Path) -> list[str]:
    """A JSON list or map, or a token a line with or without its number."""
    text = read_text(path)
    if path.suffix.lower() == ".json":
        found = parse_json(text, Place(path))
        numbers = found if isinstance(found, dict) else None
    else:
        found = [line.strip() or " " for line in text.rstrip("\n").split("\n")]
        rows = [re.fullmatch(r"(?:(\S+)\s+)?(\d{1,9})", line) for line in found if line != " "]
        is_numbered = all(rows) and any(row and row[1] for row in rows)
        numbers = {row[1] or " ": int(row[2]) for row in rows if row} if is_numbered else None
    if numbers is not None:
        if sorted(n for n in numbers.values() if isinstance(n, int)) != list(range(len(numbers))):
            raise InputError(Place(path), f"the tokens must be numbered 0 to {len(numbers) - 1}")
        found = sorted(numbers, key=numbers.__getitem__)
    if not isinstance(found, list) or len(found) < 2 or not all(isinstance(t, str) for t in found):
        raise InputError(Place(path), "expected at least two tokens")
    # k2's tables end with disambiguation symbols, which the network does not score.
    while re.fullmatch(r"#\d+", found[-1]) and len(found) > 2:
        found.pop()
    return found


class Speller:
    """Spells words in characters or word pieces. Phones spell nothing."""

    def __init__(self, tokens: Sequence[str]) -> None:
        self._tokens = {token.lower(): token for token in reversed(tokens)}
        self._tokens |= {token: token for token in tokens if token == token.lower()}
        self._start = _WORD_START * any(t.startswith(_WORD_START) for t in tokens)
        self._inside = _WORD_INSIDE * any(t.startswith(_WORD_INSIDE) for t in tokens)
        are_letters = all(len(token) == 1 for token in tokens) and not _PHONETIC.search(
            "".join(tokens)
        )
        self.can_spell = bool(self._start or self._inside or are_letters)
        self._longest = max(map(len, tokens))

    def spell(self, word: str) -> list[Pronunciation]:
        """The few ways with fewest pieces, as the model's own tokeniser is not at hand."""
        text = self._start + word
        ways: list[list[Pronunciation]] = [[()]]
        for stop in range(1, len(text) + 1):
            longer = [
                (*way, self._tokens[piece])
                for start in range(max(0, stop - self._longest), stop)
                if (piece := self._inside * (start > 0) + text[start:stop]) in self._tokens
                for way in ways[start]
            ]
            ways.append(sorted(longer, key=len)[:_MOST_SPELLINGS])
        return ways[-1] or (self.spell(word.replace("'", "")) if "'" in word.strip("'") else [])
