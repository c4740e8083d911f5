"""Understanding speech."""

from __future__ import annotations

from functools import lru_cache

from semdec.am_interface.acoustic_model import Features
from semdec.decode.confidence.forward_pass import flows_of
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.lattice.files import LatticeFiles
from semdec.decode.options import SearchOptions
from semdec.decode.search.layout import Layout
from semdec.decode.search.viterbi import Arcs
from semdec.decode.text.decoder import Parser
from semdec.decode.utterance_decoder import Hearing
from semdec.nlu.semantic_frames import Interpreter
from semdec.results import Result
from semdec.storage.parts import SpeechParts


class Recogniser:
    def __init__(self, speech: SpeechParts, interpreter: Interpreter, parser: Parser) -> None:
        self.speech = speech
        self._semantics = Semantics(speech.hclg, speech.tokens, interpreter)
        self._parser = parser
        self._weighted = lru_cache(maxsize=4)(self._with_options)

    def recognise(
        self, id: str, features: Features, options: SearchOptions, files: LatticeFiles | None = None
    ) -> Result:
        if not len(features.frames):
            return Result(id, "no_speech", nbest=() if options.nbest else None)
        hearing = self.hearing(features, options, keeps_lattice=files is not None)
        hearing.advance(features.frames)
        if files is None:
            return hearing.result(id)
        files.write(id, lattice := hearing.lattice())
        return hearing.result(id, lattice)

    def hearing(
        self, first: Features, options: SearchOptions, keeps_lattice: bool = False
    ) -> Hearing:
        """For an utterance that starts with these features, which it has yet to be given."""
        arcs, flows = self._weighted(options)
        posteriors = Posteriors(self._semantics, arcs, flows)
        keeps_lattice |= options.nbest > 0
        return Hearing(
            self.speech, self._semantics, self._parser, arcs, posteriors, first, keeps_lattice
        )

    def _with_options(self, options: SearchOptions) -> tuple[Arcs, Layout]:
        arcs = self.speech.arcs(options)
        return arcs, flows_of(arcs, self._semantics.token_kinds)
