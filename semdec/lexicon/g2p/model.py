"""A joint-sequence G2P, as in Sequitur or Phonetisaurus, trained on the dictionary in use."""

from __future__ import annotations

from semdec.lexicon.dictionary import Dictionary, Pronunciation
from semdec.lexicon.g2p.alignment import align
from semdec.lexicon.g2p.graphone_ngram import estimate_ngram
from semdec.lexicon.g2p.graphone_search import best_graphones

LONGEST_WORD = 100

_ORDER = 7
_BEAM_WIDTH = 16


class G2P:
    """Reads words backwards, since endings decide the stress, and with it the vowels."""

    def __init__(self, dictionary: Dictionary) -> None:
        entries = [
            (word[::-1], phones[::-1])
            for word, pronunciations in dictionary.items()
            if len(word) <= LONGEST_WORD
            for phones in pronunciations
        ]
        self._graphones, sequence, lengths = align(entries)
        self._model = estimate_ngram(sequence, lengths, _ORDER)
        self._choices: dict[str, range] = {}
        for graphone, (letter, _) in enumerate(self._graphones):
            first = self._choices[letter].start if letter in self._choices else graphone
            self._choices[letter] = range(first, graphone + 1)

    def guess(self, word: str) -> Pronunciation:
        """No phones if the word is too long, has a letter that was never learnt, or is silent."""
        if len(word) > LONGEST_WORD or not all(letter in self._choices for letter in word):
            return ()
        choices = [self._choices[letter] for letter in reversed(word)]
        graphones = best_graphones(self._model, choices, _BEAM_WIDTH)
        return tuple(phone for graphone in graphones for phone in self._graphones[graphone].sound)[
            ::-1
        ]


_latest: list[tuple[Dictionary, G2P]] = []


def g2p_for(dictionary: Dictionary) -> G2P:
    """Learning takes seconds, so the latest G2P is kept for the process's next build."""
    for known, g2p in _latest:
        if known == dictionary:
            return g2p
    g2p = G2P(dictionary)
    _latest[:] = [(dict(dictionary), g2p)]
    return g2p
