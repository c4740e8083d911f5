"""Forced alignment: the senone that the Gaussians hear in each frame of a transcribed recording."""

from __future__ import annotations

import argparse
import pickle
from functools import partial
from itertools import product
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np

from semdec.am_interface.acoustic_model import Position
from semdec.am_interface.sphinx.model import SphinxModel
from semdec.audio.reading import read_audio
from semdec.languages.english.language import English
from semdec.lexicon.dictionary import Dictionary
from semdec.lexicon.phone_sets import built_in_dictionary
from semdec.lexicon.pronounce import pronounce
from training import recordings

PAUSE = -1


class Aligned(NamedTuple):
    samples: np.ndarray
    senones: np.ndarray
    """Each frame's senone."""
    words: np.ndarray
    """Each frame's word, by its number in the transcript, or `PAUSE`."""


class _Phone(NamedTuple):
    name: str
    position: Position
    word: int
    before: list[int]


def _phone_graph(words: list[str], lexicon: Dictionary, silence: str) -> list[_Phone]:
    """Returns a graph of each word's pronunciations and optional pauses. Its ends are context."""
    phones, ends = [_Phone(silence, Position.SINGLE, PAUSE, [])], [0]
    for number, word in enumerate([*words, None]):
        phones.append(_Phone(silence, Position.SINGLE, PAUSE, ends))
        entries, ends = [*ends, len(phones) - 1], []
        for way in lexicon[word] if word else [(silence,)]:
            for n, name in enumerate(way):
                position = Position((n == 0) + 2 * (n == len(way) - 1))
                phones.append(_Phone(name, position, number, [len(phones) - 1] if n else entries))
            ends.append(len(phones) - 1)
    return phones


def aligned(
    file: Path, words: list[str], lexicon: Dictionary, model: SphinxModel
) -> Aligned | None:
    """Aligns a recording with its words, or returns None if it has too little speech for them."""
    phones = _phone_graph(words, lexicon, model.silence)
    senones: list[int] = []
    owners: list[int] = []
    sources: list[list[int]] = []
    exits: dict[tuple[int, int], list[int]] = {}
    for n, phone in enumerate(phones):
        after = [m for m in range(n + 1, min(n + 80, len(phones))) if n in phones[m].before]
        for left, right in product(phone.before, after):
            hmm = model.hmm(phones[left].name, phone.name, phones[right].name, phone.position)
            for state, senone in enumerate(hmm.pdfs):
                sources.append([len(senones) - 1] if state else exits.get((left, n), []))
                senones.append(senone)
                owners.append(phone.word)
            exits.setdefault((n, right), []).append(len(senones) - 1)
    finals = [state for end in phones[-1].before for state in exits[end, len(phones) - 1]]
    pdfs, columns = np.unique(senones, return_inverse=True)
    scorer = model.scorer(pdfs.tolist())
    samples = read_audio(file, scorer.sample_rate)
    samples *= 0.5 / abs(samples).max()
    features = scorer.features(samples)
    if len(features.frames) < 3 * sum(max(map(len, lexicon[word])) for word in words):
        return None
    scores = np.concatenate([*scorer.scores(features.frames)])[:, columns]
    widest = max(map(len, sources))
    table = np.array([[n, *row] + [n] * (widest - len(row)) for n, row in enumerate(sources)])
    path = _best_path(scores, table, np.array([not row for row in sources]), np.array(finals))
    first = round(features.start / features.frame_shift)
    edges = first, len(samples) // scorer.front_end.hop - first - len(path)
    silent = model.hmm_alone(model.silence).pdfs[0]
    return Aligned(
        samples,
        np.pad(np.array(senones)[path], edges, constant_values=silent),
        np.pad(np.array(owners)[path], edges, constant_values=PAUSE),
    )


@numba.njit
def _best_path(
    scores: np.ndarray, sources: np.ndarray, is_first: np.ndarray, finals: np.ndarray
) -> np.ndarray:
    totals, back = np.where(is_first, scores[0], -np.inf), np.zeros(scores.shape, np.int32)
    for frame in range(1, len(scores)):
        for state in range(len(totals) - 1, -1, -1):  # a state's sources come before it
            best = state
            for source in sources[state]:
                best = source if totals[source] > totals[best] else best
            totals[state], back[frame, state] = totals[best] + scores[frame, state], best
    path = np.full(len(scores), finals[totals[finals].argmax()])
    for frame in range(len(scores) - 1, 0, -1):
        path[frame - 1] = back[frame, path[frame]]
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the file to write")
    output, english = parser.parse_args().output, English()
    model = SphinxModel.read(english.acoustic_model_path())
    transcripts = [(file, said.split()) for file, said in recordings.speech()]
    vocabulary = {word for _, words in transcripts for word in words}
    lexicon = pronounce(vocabulary, built_in_dictionary(model.phones, english), english)
    usable = [(file, words) for file, words in transcripts if lexicon.keys() >= set(words)]
    with Pool() as pool:
        found = pool.starmap(partial(aligned, lexicon=lexicon, model=model), usable)
    output.write_bytes(pickle.dumps([tuple(item) for item in found if item]))


if __name__ == "__main__":
    main()
