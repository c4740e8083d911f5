"""Writing a known sentence as Whisper would, so that one pass of its decoder can score it."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import groupby

from semdec.languages.language import Language

_LAST_MARKS = ".?!"


def rewritten(words: Sequence[str], chunks: Sequence[str], language: Language) -> list[str]:
    """Returns texts of the words, which use the transcript's `chunks` wherever it has them too.

    The other words may be names, so they are given both in small letters and with capitals.
    """
    heard = [(n, word) for n, chunk in enumerate(chunks) for word in language.spoken_words(chunk)]
    matcher = SequenceMatcher(None, words, [word for _, word in heard], autojunk=False)
    chunk_of: list[int | None] = [None] * len(words)
    for first, other, size in matcher.get_matching_blocks():
        chunk_of[first : first + size] = [n for n, _ in heard[other : other + size]]
    lengths = [len(language.spoken_words(chunk)) for chunk in chunks]
    owners = [n if n is not None and chunk_of.count(n) == lengths[n] else None for n in chunk_of]
    parts: list[tuple[str, str]] = []
    for owner, run in groupby(zip(owners, words, strict=True), key=lambda pair: pair[0]):
        if owner is None:
            text = language.as_written([word for _, word in run])
            parts.append((text, text.title() if text.replace(" ", "").isalpha() else text))
        else:
            parts.append((chunks[owner], chunks[owner]))
    mark = chunks[-1][-1:] if chunks and chunks[-1][-1:] in _LAST_MARKS else ""
    texts = (" ".join(forms).rstrip(f"{_LAST_MARKS},") for forms in zip(*parts, strict=True))
    return list(dict.fromkeys(f" {text[:1].upper()}{text[1:]}{mark}" for text in texts))
