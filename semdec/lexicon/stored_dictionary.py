"""A whole dictionary and its G2P, in the compact form that a model file carries."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

import numpy as np

from semdec.errors import InputError
from semdec.files.digests import digest
from semdec.files.stored.archive import Arrays, read_archive, write_archive
from semdec.files.stored.stored_values import checked_array
from semdec.files.weights.cache import cache_file
from semdec.lexicon.dictionary import Dictionary
from semdec.lexicon.g2p.alignment import Alignment, Graphone
from semdec.lexicon.g2p.model import G2P, aligned


def stored_dictionary(dictionary: Dictionary) -> Arrays:
    """Returns its entries, and their alignment, from which a G2P is quickly estimated."""
    lines = (f"{word}\t{' '.join(way)}\n" for word, ways in dictionary.items() for way in ways)
    entries = "".join(lines).encode()
    return {"entries": np.frombuffer(entries, np.uint8)} | _alignment_of(entries)


def restored_dictionary(arrays: Arrays) -> Dictionary:
    """Raises ValueError or KeyError if it is damaged."""
    return _parsed(checked_array(arrays["entries"], np.uint8, "entries", None).tobytes())


def restored_g2p(arrays: Arrays) -> G2P:
    """Raises ValueError or KeyError if it is damaged."""
    text = checked_array(arrays["graphones"], np.uint8, "graphones", None).tobytes()
    graphones = [Graphone(key, way) for key, ways in _parsed(text).items() for way in ways]
    sequence, lengths = (
        checked_array(arrays[name], kind, name, None).astype(np.int64)
        for name, kind in (("alignment", np.uint16), ("lengths", np.uint8))
    )
    uses = np.bincount(sequence)
    if not (len(uses) == len(graphones) and uses.all() and lengths.sum() == len(sequence)):
        raise ValueError("the dictionary's alignment does not fit its graphones")
    return G2P(Alignment(graphones, sequence, lengths))


def _parsed(text: bytes) -> Dictionary:
    dictionary: Dictionary = {}
    for line in text.decode().split("\n")[:-1]:
        word, _, phones = line.rpartition("\t")
        dictionary.setdefault(word, []).append(tuple(phones.split()))
    return dictionary


@lru_cache(maxsize=1)
def _alignment_of(entries: bytes) -> Arrays:
    """Aligning takes seconds, so it is kept between builds where that is possible."""
    file = cache_file(f"alignment-{digest(entries)}")
    with suppress(InputError):
        return read_archive(file)[1]
    graphones, sequence, lengths = aligned(_parsed(entries))
    text = "".join(f"{letter}\t{' '.join(sound)}\n" for letter, sound in graphones)
    arrays: Arrays = {
        "graphones": np.frombuffer(text.encode(), np.uint8),
        "alignment": sequence.astype(np.uint16),
        "lengths": lengths.astype(np.uint8),
    }
    with suppress(OSError, InputError):
        file.parent.mkdir(parents=True, exist_ok=True)
        write_archive(file, {}, arrays)
    return arrays
