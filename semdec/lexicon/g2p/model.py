"""A joint-sequence G2P, as in Sequitur or Phonetisaurus, trained on the dictionary in use."""

from __future__ import annotations

from semdec.lexicon.dictionary import Dictionary, Pronunciation
from semdec.lexicon.g2p.alignment import Alignment, align
from semdec.lexicon.g2p.graphone_ngram import estimate_ngram
from semdec.lexicon.g2p.graphone_search import best_graphones

LONGEST_WORD = 100

_ORDER = 7
_BEAM_WIDTH = 16


class G2P:
    """Guesses pronunciations. It reads backwards, since endings decide stress and vowels."""

    def __init__(self, alignment: Alignment) -> None:
        self._graphones, sequence, lengths = alignment
        self._model = estimate_ngram(sequence, lengths, _ORDER)
        self._choices: dict[str, range] = {}
        for graphone, (letter, _) in enumerate(self._graphones):
            first = self._choices[letter].start if letter in self._choices else graphone
            self._choices[letter] = range(first, graphone + 1)

    def guess(self, word: str) -> Pronunciation:
        """Returns the word's phones, or none if it is too long, silent or has an unknown letter."""
        if len(word) > LONGEST_WORD or not all(letter in self._choices for letter in word):
            return ()
        choices = [self._choices[letter] for letter in reversed(word)]
        graphones = best_graphones(self._model, choices, _BEAM_WIDTH)
        sounds = (self._graphones[graphone].sound for graphone in graphones)
        return tuple(phone for sound in sounds for phone in sound)[::-1]


def aligned(dictionary: Dictionary) -> Alignment:
    """Returns what a G2P is estimated from. This is most of the work of training one."""
    return align(
        [
            (word[::-1], phones[::-1])
            for word, pronunciations in dictionary.items()
            if len(word) <= LONGEST_WORD
            for phones in pronunciations
        ]
    )


_latest: list[tuple[Dictionary, G2P]] = []


def g2p_for(dictionary: Dictionary) -> G2P:
    """Returns a G2P for the dictionary. Training takes seconds, so the latest one is kept."""
    for known, g2p in _latest:
        if known == dictionary:
            return g2p
    g2p = G2P(aligned(dictionary))
    _latest[:] = [(dict(dictionary), g2p)]
    return g2p
