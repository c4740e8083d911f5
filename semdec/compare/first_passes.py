"""Each first pass's best sentences for each recording, from one set of acoustic scores."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.am_interface.utterances import Utterance
from semdec.compare.journal import Journal, digest
from semdec.data_prep.normalise import WrittenWord
from semdec.decode.batch import FeatureReader
from semdec.decode.engines import start_search
from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.trellis import Trellis
from semdec.decode.options import SearchOptions
from semdec.decode.parser import Parser
from semdec.decode.search import Scores
from semdec.lm.tokens import GARBAGE, words_of
from semdec.model_file import ModelParts
from semdec.results import Seconds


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
    """With the front end and scoring."""
    listing: Seconds = 0.0


class FirstPass:
    def __init__(self, parts: ModelParts, key: str, options: SearchOptions) -> None:
        assert parts.speech
        self.speech, self.key = parts.speech, digest(key, options)
        self._arcs, self._options = parts.speech.arcs(options), options
        self._parser = Parser(parts.network, parts.interpreter)
        self._gives_frames = parts.description["kind"] != "words"

    def listed(self, scores: Scores) -> dict[str, Any]:
        started = time.process_time()
        trellis = Trellis(start_search(self._arcs), self._options.lattice_beam)
        trellis.advance(scores)
        searched = time.process_time()
        candidates = []
        for found in n_best(trellis.lattice(self.speech.tokens), self._options.nbest).hypotheses:
            path = [symbol for n in found.tokens if (symbol := self.speech.tokens[n]) != GARBAGE]
            words, frame = words_of(path), None
            if self._gives_frames and words and found.is_final:
                heard = [WrittenWord(0, 0, (word,)) for word in words]
                path = self._parser.with_task_checked(path, heard, self._options)
                frame = self._parser.interpret("", words, path).to_dict()
            sound = found.cost - found.graph_cost
            candidates.append(Candidate(" ".join(words), found.graph_cost, sound, frame))
        times = {"search": searched - started, "listing": time.process_time() - searched}
        return {"candidates": candidates, **times}


def decode(
    utterances: Sequence[Utterance],
    passes: Mapping[str, FirstPass],
    model: AcousticModel,
    journal: Journal,
    lists: Mapping[str, Lists],
) -> Iterator[None]:
    """Fill in `lists`, yielding after each utterance."""
    pdfs = np.unique(np.concatenate([first.speech.pdfs for first in passes.values()]))
    scorer = model.scorer(pdfs.tolist())
    reader = FeatureReader(utterances, scorer)
    for utterance in utterances:
        started = time.process_time()
        features, scores, scoring = reader.features(utterance), None, 0.0
        sound = digest(features.frames.tobytes())
        for name, first in passes.items():
            if not journal.get(key := digest(first.key, sound)):
                if scores is None:
                    blocks = scorer.scores(features.frames)
                    scores = np.vstack([np.empty((0, len(pdfs)), np.float32), *blocks])
                    scoring = time.process_time() - started
                found = first.listed(scores[:, np.searchsorted(pdfs, first.speech.pdfs)])
                journal.put(key, found | {"search": found["search"] + scoring})
            found, own = journal.get(key), lists[name]
            own.candidates[utterance.id] = [Candidate(*fields) for fields in found["candidates"]]
            own.audio += len(features.frames) * features.frame_shift
            own.search += found["search"]
            own.listing += found["listing"]
        yield
