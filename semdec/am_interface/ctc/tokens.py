"""A CTC model's tokens, and words spelled in them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from semdec.errors import InputError, Place
from semdec.files.text.json_text import expect, parse_json
from semdec.files.text.text_files import numbered_lines, read_text
from semdec.lexicon.dictionary import Pronunciation

BLANKS = ("<blank>", "<blk>", "<ctc_blank>", "<ctc>", "<b>", "<pad>", "[pad]", "<eps>", "_", "-")
"""The usual names of the blank token, in order of preference."""
SEPARATORS = ("|", "<wb>", "<space>", "<sp>", " ", "▁")

_LONG_CODES = {
    "ar": "ara", "de": "deu", "en": "eng", "es": "spa", "fr": "fra", "hi": "hin", "it": "ita",
    "nl": "nld", "pl": "pol", "pt": "por", "ru": "rus", "sv": "swe", "tr": "tur", "uk": "ukr",
}  # fmt: skip
_WORD_START, _WORD_INSIDE = "▁", "##"
_PHONETIC = re.compile("[ɑəɛɪŋɔʃʊʒθ]")
_MOST_SPELLINGS = 3


def read_tokens(path: Path, language: str = "en") -> list[str]:
    """Reads a JSON list or map of tokens, or a token a line with or without its number."""
    text = read_text(path)
    is_json = path.suffix.lower() == ".json"
    found = parse_json(text, Place(path)) if is_json else _listed_tokens(text, path)
    if isinstance(found, dict) and found and all(isinstance(v, dict) for v in found.values()):
        found = _of_language(found, language, path)
    if isinstance(found, dict) and (added := path.with_name("added_tokens.json")).is_file():
        found = found | expect(parse_json(read_text(added), Place(added)), dict, "it", Place(added))
    if isinstance(numbers := found, dict):
        if sorted(n for n in numbers.values() if isinstance(n, int)) != list(range(len(numbers))):
            raise InputError(Place(path), f"the tokens must be numbered 0 to {len(numbers) - 1}")
        found = sorted(numbers, key=numbers.__getitem__)
    if not isinstance(found, list) or len(found) < 2 or not all(isinstance(t, str) for t in found):
        raise InputError(Place(path), "expected at least two tokens")
    # k2's tables end with disambiguation symbols, which the network does not score.
    while re.fullmatch(r"#\d+", found[-1]) and len(found) > 2:
        found.pop()
    return found


def _of_language(lists: dict[str, Any], language: str, path: Path) -> Any:
    """Returns one language's tokens from an MMS vocabulary, which has three-letter codes."""
    code = next(iter(lists)) if len(lists) == 1 else _LONG_CODES.get(language, language)
    if code not in lists:
        cause = f"it has tokens for {len(lists)} languages, and none is {code!r}: keep only yours"
        raise InputError(Place(path), cause)
    return lists[code]


def likeliest_blank(tokens: Sequence[str], in_silence: str | None) -> str | None:
    """Guesses the blank token. `in_silence` is the token that the network emits in silence."""
    if in_silence and in_silence.lower() in (*BLANKS, "<s>", "</s>", "<unk>"):
        return in_silence
    if list(tokens[:2]) == ["<s>", "<pad>"]:  # fairseq's order
        return "<s>"
    return next((token for name in BLANKS for token in tokens if token.lower() == name), None)


def _listed_tokens(text: str, path: Path) -> list[str] | dict[str, int]:
    """Reads a token a line. The space token looks like a blank line, or like a number alone."""
    lines = list(numbered_lines(text, path))
    if not any(len(line.split()) > 1 for _, line in lines):
        tokens = [line.strip() or " " for line in text.rstrip("\n").split("\n")]
        if len(blanks := [n for n, token in enumerate(tokens, start=1) if token == " "]) > 1:
            cause = "a second blank line; each line is a token, and a blank one is the space"
            raise InputError(Place(path, blanks[1]), cause)
        return tokens
    numbers: dict[str, int] = {}
    for place, line in lines:
        row = re.fullmatch(r"(?:(\S+)\s+)?([0-9]{1,9})", line)
        if not row or (row[1] or " ") in numbers:
            raise InputError(place, f"expected a new token and its number, found {line[:40]!r}")
        numbers[row[1] or " "] = int(row[2])
    return numbers


class Speller:
    """Spells words in characters or word pieces. If the tokens are phones, it spells none."""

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
        """Returns the few spellings with fewest pieces, as the model's tokeniser is not at hand."""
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
