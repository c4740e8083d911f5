"""Finding pronunciations for a vocabulary."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from itertools import accumulate

from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary
from semdec.lexicon.g2p.model import g2p_for
from semdec.lexicon.unknown_words import G2PSource, UnknownWords

log = logging.getLogger(__name__)

_MOST_LISTED = 50


def pronounce(
    words: Iterable[str], dictionary: Dictionary, language: Language, g2p: G2PSource = g2p_for
) -> Dictionary:
    """Returns the words' pronunciations, with warnings of those guessed or left out."""
    vocabulary = sorted(set(words))
    unknown = [word for word in vocabulary if word not in dictionary]
    # A word that is only a pause has no phones to learn from.
    spoken = {word: ways for word, ways in dictionary.items() if all(ways)} if unknown else {}
    pronunciations = UnknownWords(spoken, language, g2p).pronunciations
    guessed = {word: found for word in unknown if (found := pronunciations(word))}
    if guessed:
        _list_guesses(guessed)
    if missing := [word for word in unknown if word not in guessed]:
        log.warning(
            "these words cannot be recognised until --lexicon gives their phones: %s",
            " ".join(missing),
        )
    return {word: dictionary[word] for word in vocabulary if word in dictionary} | guessed


def _list_guesses(guessed: Dictionary) -> None:
    """Logs the guesses as lines that can be pasted into a lexicon, listing no word in part."""
    entries = [
        "".join(f"\n  {word} {' '.join(phones)}" for phones in found)
        for word, found in guessed.items()
    ]
    listed = sum(lines <= _MOST_LISTED for lines in accumulate(map(len, guessed.values())))
    shown, rest = entries[:listed], entries[listed:]
    more = f" (these and {len(rest)} more; -v lists all)" if rest else ""
    log.warning("pronunciations were guessed%s; --lexicon overrides them:%s", more, "".join(shown))
    if rest:
        log.debug("the other guesses:%s", "".join(rest))
