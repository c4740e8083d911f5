"""Each first pass's best sentences for each recording, from one set of acoustic scores."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from semdec.acceptance.decision import decide
from semdec.acceptance.evidence import Clause, Evidence
from semdec.am_interface.acoustic_model import AcousticModel
from semdec.am_interface.loading import restore_scorer
from semdec.decode.decoder import Decoder
from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.trellis import Trellis
from semdec.decode.recordings import features_of
from semdec.decode.search.engines import start_search
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.decode.search.viterbi import Scores
from semdec.decode.speakers import with_speaker_moments
from semdec.files.digests import digest
from semdec.inputs.utterances import Utterance
from semdec.nlu.semantic_frames import WordGroup
from semdec.options import SearchOptions
from semdec.parallel.pool import required
from semdec.parallel.workers import Workers
from semdec.research.compare.journal import Journal
from semdec.results import Result, Seconds
from semdec.storage.parts import ModelParts
from semdec.symbols import GARBAGE, Symbol, words_of


class Candidate(NamedTuple):
    text: str
    graph_cost: float = 0.0
    acoustic_cost: float = 0.0
    """Scaled as in the search."""
    frame: dict[str, Any] | None = None
    """A one-stage pass's result."""


@dataclass
class Lists:
    """A first pass's candidates by id, best first, and the processor time that they took."""

    candidates: dict[str, list[Candidate]] = field(default_factory=dict)
    audio: Seconds = 0.0
    search: Seconds = 0.0
    """Includes the time of the front end and of acoustic scoring."""
    listing: Seconds = 0.0


def path_result(path: Sequence[Symbol], parts: ModelParts) -> Result:
    """Returns the frame of a path's own labels, as `best_path` does: not rescored or refused."""
    frame = parts.interpreter.frame(path, [WordGroup((word,)) for word in words_of(path)])
    evidence = Evidence((Clause(frame),), True)
    return decide("", [evidence], parts.acceptance, SearchOptions(best_path=True))


class FirstPass:
    """A Viterbi search of one network. Unless it `rescores`, a frame is its path's own."""

    def __init__(self, parts: ModelParts, key: str, options: SearchOptions, rescores: bool) -> None:
        assert parts.speech
        self._rescores, options = rescores, replace(options, best_path=not rescores)
        self.speech, self.key = parts.speech, digest(key, options)
        self._arcs, self._options = speech_arcs(parts.speech, options), options
        self._decoder = Decoder(parts)
        self._gives_frames = parts.description["kind"] != "words"
        self._made_from = parts, key, options, rescores

    def __reduce__(self) -> tuple[object, ...]:
        return FirstPass, self._made_from

    def listed(self, scores: Scores) -> dict[str, Any]:
        started = time.thread_time()
        trellis = Trellis(start_search(self._arcs), self._options.lattice_beam)
        trellis.advance(scores)
        searched = time.thread_time()
        candidates, count = [], self._options.nbest
        lattice = trellis.lattice(self.speech.symbols, sentences=count)
        for found in n_best(lattice, count).hypotheses:
            path = [symbol for n in found.olabels if (symbol := self.speech.symbols[n]) != GARBAGE]
            words, frame = words_of(path), None
            if self._rescores and words and found.is_final:
                frame = self._decoder.parse("", " ".join(words), self._options).to_dict()
            elif self._gives_frames and words and found.is_final:
                frame = path_result(path, self._decoder.parts).to_dict()
            sound = found.cost - found.graph_cost
            candidates.append(Candidate(" ".join(words), found.graph_cost, sound, frame))
        times = {"search": searched - started, "listing": time.thread_time() - searched}
        return {"candidates": candidates, **times}


class _Heard(NamedTuple):
    sound: str
    """The digest of the features."""
    length: Seconds
    found: dict[str, dict[str, Any]]
    """The lists of the passes that were not yet in the journal, by journal key."""


class _Listening:
    """Scores each recording once, and runs every first pass on it. Sent to each worker."""

    def __init__(
        self, passes: Sequence[FirstPass], model: AcousticModel, known: frozenset[str]
    ) -> None:
        self._passes, self._known = passes, known
        self._pdfs = np.unique(np.concatenate([first.speech.pdfs for first in passes]))
        self.scorer = model.scorer(self._pdfs.tolist())

    def __getstate__(self) -> dict[str, Any]:
        stored = self.scorer.kind, self.scorer.settings(), self.scorer.arrays()
        return vars(self) | {"scorer": stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, scorer=restore_scorer(*state["scorer"]))

    def hear(self, utterance: Utterance) -> _Heard:
        started = time.thread_time()
        features = features_of(utterance, self.scorer)
        sound, found = digest(features.frames.tobytes()), {}
        if new := [first for first in self._passes if digest(first.key, sound) not in self._known]:
            blocks = self.scorer.scores(features.frames)
            scores = np.vstack([np.empty((0, len(self._pdfs)), np.float32), *blocks])
            scoring = time.thread_time() - started
            for first in new:
                listed = first.listed(scores[:, np.searchsorted(self._pdfs, first.speech.pdfs)])
                found[digest(first.key, sound)] = listed | {"search": listed["search"] + scoring}
        return _Heard(sound, len(features.frames) * features.frame_shift, found)


def decode(
    utterances: Sequence[Utterance],
    passes: Mapping[str, FirstPass],
    model: AcousticModel,
    journal: Journal,
    workers: Workers,
) -> Iterator[dict[str, Lists]]:
    """Yields each pass's lists so far, after each utterance."""
    lists = {name: Lists() for name in passes}
    with workers.sharing(_Listening(list(passes.values()), model, journal.keys())) as pool:
        outcomes = pool.map(_Listening.hear, with_speaker_moments(utterances, pool))
        for utterance, outcome in zip(utterances, outcomes, strict=True):
            heard = required(outcome, utterance.place)
            for key, found in heard.found.items():
                journal.put(key, found)
            for name, first in passes.items():
                found, totals = journal.get(digest(first.key, heard.sound)), lists[name]
                totals.candidates[utterance.id] = [Candidate(*row) for row in found["candidates"]]
                totals.audio += heard.length
                totals.search += found["search"]
                totals.listing += found["listing"]
            yield lists
