"""Which letter of a word says which of its phones, learnt by expectation maximisation.

Each letter says a *sound*: a short run of phones, which may be empty. A letter with its sound is
a *graphone*, so "axe" is the three graphones a:AE, x:K S and e:nothing.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.jit.kernels import kernel
from semdec.lexicon.dictionary import Pronunciation

_ROUNDS = 5
_SOUND_LENGTHS = (2, 3, 4)
"""Limits on a letter's phones. Alphabets need the first; scripts of syllables need more."""
_SHARE_TO_FIT = 0.95
"""The lowest limit that fits this share of entries is used. The rest are mostly abbreviations."""
_UNUSUAL_LENGTH_WEIGHT = 0.1
"""The initial weight of a sound that is not exactly one phone, against 1 for one that is."""

Entry = tuple[str, Pronunciation]
Table = NDArray[np.float64]
"""A number for each letter and sound."""


class Graphone(NamedTuple):
    letter: str
    sound: Pronunciation


class Alignment(NamedTuple):
    graphones: list[Graphone]
    """The graphones in use, sorted by letter."""
    sequence: NDArray[np.int64]
    """An index into `graphones` for each letter of each entry."""
    lengths: NDArray[np.int64]
    """The number of letters in each entry."""


class _Entries(NamedTuple):
    """All entries end to end. An entry has a row of `sound_before` for each phone, and one more."""

    first_letter: NDArray[np.int64]
    letter: NDArray[np.int32]
    first_row: NDArray[np.int64]
    sound_before: NDArray[np.int32]
    """``[row, n]`` is the sound made of the n phones before this row."""


def align(entries: Sequence[Entry]) -> Alignment:
    """The likeliest graphones of the entries, less those with too many phones for their letters."""
    longest_sound = _longest_sound(entries)
    entries = [entry for entry in entries if _fits(entry, longest_sound)]
    if not entries:
        return Alignment([], np.empty(0, np.int64), np.empty(0, np.int64))
    letters, letter, first_letter = _numbered([word for word, _ in entries])
    sounds, sound_before, first_row = _sounds([phones for _, phones in entries], longest_sound)
    packed = _Entries(first_letter, letter, first_row, sound_before)

    initial = [1.0 if len(sound) == 1 else _UNUSUAL_LENGTH_WEIGHT for sound in sounds]
    probability = np.tile(initial, (len(letters), 1))
    for _ in range(_ROUNDS):
        # The floor leaves every entry some alignment, however odd.
        counts = np.full_like(probability, 1e-30)
        _add_expected_counts(packed, probability, counts)
        probability = counts / counts.sum(axis=1, keepdims=True)

    # Whole numbers add up exactly, so that ties, as in "ll", always break the same way.
    said = _cheapest_sounds(packed, np.rint(-1000 * np.log(probability)))
    pairs, sequence = np.unique(letter.astype(np.int64) * len(sounds) + said, return_inverse=True)
    graphones = [Graphone(letters[p // len(sounds)], sounds[p % len(sounds)]) for p in pairs]
    return Alignment(graphones, sequence, np.diff(first_letter))


def _fits(entry: Entry, longest_sound: int) -> bool:
    word, phones = entry
    return 0 < len(phones) <= longest_sound * len(word)


def _longest_sound(entries: Sequence[Entry]) -> int:
    for length in _SOUND_LENGTHS:
        if sum(_fits(entry, length) for entry in entries) >= _SHARE_TO_FIT * len(entries):
            break
    return length


def _numbered(
    runs: Sequence[Sequence[str]],
) -> tuple[list[str], NDArray[np.int32], NDArray[np.int64]]:
    """The distinct symbols, the runs end to end as indices into those, and each run's start."""
    symbols = sorted(set(chain.from_iterable(runs)))
    index = {symbol: number for number, symbol in enumerate(symbols)}
    numbers = np.fromiter(map(index.__getitem__, chain.from_iterable(runs)), np.int32)
    return symbols, numbers, np.cumsum([0, *map(len, runs)])


def _sounds(
    pronunciations: Sequence[Pronunciation], longest: int
) -> tuple[list[Pronunciation], NDArray[np.int32], NDArray[np.int64]]:
    """Every run of up to `longest` phones, then `_Entries.sound_before` and `first_row`."""
    phones, phone, first_phone = _numbered(pronunciations)
    first_row = first_phone + np.arange(len(first_phone))
    phone_before = np.insert(phone, first_phone[:-1], -1)
    sounds: list[Pronunciation] = [()]
    sound_before = np.zeros((len(phone_before), longest + 1), np.int32)
    has_room = phone_before >= 0
    for length in range(1, longest + 1):
        rows = np.flatnonzero(has_room)
        keys = sound_before[rows - 1, length - 1].astype(np.int64) * len(phones)
        distinct, number = np.unique(keys + phone_before[rows], return_inverse=True)
        sound_before[rows, length] = len(sounds) + number
        sounds += [(*sounds[key // len(phones)], phones[key % len(phones)]) for key in distinct]
        has_room &= np.roll(has_room, 1)
    return sounds, sound_before, first_row


@kernel
def _add_expected_counts(entries: _Entries, probability: Table, counts: Table) -> None:
    """Forward-backward. Cell ``[i, j]`` is where i letters have said j phones."""
    lengths = entries.sound_before.shape[1]
    for entry in range(len(entries.first_letter) - 1):
        word = entries.letter[entries.first_letter[entry] : entries.first_letter[entry + 1]]
        sounds = entries.sound_before[entries.first_row[entry] : entries.first_row[entry + 1]]
        forward = np.zeros((len(word) + 1, len(sounds)))
        forward[0, 0] = 1.0
        for i in range(len(word)):
            for j in range(len(sounds)):
                for n in range(min(lengths, j + 1)):
                    forward[i + 1, j] += forward[i, j - n] * probability[word[i], sounds[j, n]]
        if forward[-1, -1] < 1e-300:  # too unlikely to divide by
            continue
        backward = np.zeros((len(word) + 1, len(sounds)))
        backward[-1, -1] = 1.0 / forward[-1, -1]
        for i in range(len(word) - 1, -1, -1):
            for j in range(len(sounds)):
                if backward[i + 1, j] == 0.0:
                    continue
                for n in range(min(lengths, j + 1)):
                    onward = probability[word[i], sounds[j, n]] * backward[i + 1, j]
                    backward[i, j - n] += onward
                    counts[word[i], sounds[j, n]] += forward[i, j - n] * onward


@kernel
def _cheapest_sounds(entries: _Entries, cost: Table) -> NDArray[np.int32]:
    """Viterbi over the same cells. Returns the sound of each letter."""
    lengths = entries.sound_before.shape[1]
    said = np.zeros(len(entries.letter), np.int32)
    for entry in range(len(entries.first_letter) - 1):
        word = entries.letter[entries.first_letter[entry] : entries.first_letter[entry + 1]]
        sounds = entries.sound_before[entries.first_row[entry] : entries.first_row[entry + 1]]
        best = np.zeros((len(word) + 1, len(sounds)))
        last_length = np.zeros((len(word), len(sounds)), np.int32)
        for j in range(1, len(sounds)):
            best[0, j] = np.inf
        for i in range(len(word)):
            for j in range(len(sounds)):
                best[i + 1, j] = np.inf
                for n in range(min(lengths, j + 1)):
                    total = best[i, j - n] + cost[word[i], sounds[j, n]]
                    if total < best[i + 1, j]:
                        best[i + 1, j], last_length[i, j] = total, n
        j = len(sounds) - 1
        for i in range(len(word) - 1, -1, -1):
            said[entries.first_letter[entry] + i] = sounds[j, last_length[i, j]]
            j -= last_length[i, j]
    return said
