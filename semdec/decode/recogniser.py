"""Speech to results: a model's HCLG, weighted for each set of options, ready to search."""

from __future__ import annotations

from functools import lru_cache

from semdec.am_interface.acoustic_model import Features
from semdec.decode.confidence.forward_pass import probabilities_of
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.lattice.files import LatticeFiles
from semdec.decode.options import SearchOptions
from semdec.decode.search.layout import Layout
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.decode.search.viterbi import Arcs
from semdec.decode.text.task_check import TaskCheck
from semdec.decode.utterance_decoder import UtteranceDecoder
from semdec.nlu.semantic_frames import Interpreter
from semdec.results import Result
from semdec.storage.parts import SpeechParts


class Recogniser:
    def __init__(
        self, speech: SpeechParts, interpreter: Interpreter, task_check: TaskCheck
    ) -> None:
        self.speech = speech
        self._semantics = Semantics(speech.hclg, speech.symbols, interpreter)
        self._task_check = task_check
        self._weighted = lru_cache(maxsize=4)(self._with_options)

    def recognise(
        self, id: str, features: Features, options: SearchOptions, files: LatticeFiles | None = None
    ) -> Result:
        if not len(features.frames):
            return Result(id, "no_speech", nbest=() if options.nbest else None)
        decoder = self.utterance_decoder(features, options, keeps_lattice=files is not None)
        decoder.advance(features.frames)
        if files is None:
            return decoder.result(id)
        files.write(id, lattice := decoder.lattice())
        return decoder.result(id, lattice)

    def utterance_decoder(
        self, first: Features, options: SearchOptions, keeps_lattice: bool = False
    ) -> UtteranceDecoder:
        """A decoder for a new utterance.

        `first` only supplies the start time, frame shift and the like. The caller must still pass
        its frames to `advance`.
        """
        arcs, probabilities = self._weighted(options)
        posteriors = Posteriors(self._semantics, arcs, probabilities)
        keeps_lattice |= options.nbest > 0
        return UtteranceDecoder(
            self.speech, self._semantics, self._task_check, arcs, posteriors, first, keeps_lattice
        )

    def _with_options(self, options: SearchOptions) -> tuple[Arcs, Layout]:
        arcs = speech_arcs(self.speech, options)
        return arcs, probabilities_of(arcs, self._semantics.symbol_kinds)
