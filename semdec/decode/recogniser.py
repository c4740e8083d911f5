"""Understanding speech."""

from __future__ import annotations

from functools import lru_cache

from semdec.am_interface.acoustic_model import Features
from semdec.decode.beliefs import Flows
from semdec.decode.frames import Interpreter
from semdec.decode.hearing import Hearing
from semdec.decode.options import SearchOptions
from semdec.decode.parser import Parser
from semdec.decode.posteriors import Posteriors, Semantics
from semdec.decode.search import Arcs
from semdec.decode.speech_parts import SpeechParts
from semdec.results import Result

_BEAM = {False: 16.0, True: 16.0}


class Recogniser:
    def __init__(self, speech: SpeechParts, interpreter: Interpreter, parser: Parser) -> None:
        self.speech = speech
        self._semantics = Semantics(speech.hclg, speech.tokens, interpreter)
        self._parser = parser
        self._weighted = lru_cache(maxsize=4)(self._with_options)

    def recognise(self, id: str, features: Features, options: SearchOptions) -> Result:
        if not len(features.frames):
            return Result(id, "no_speech")
        hearing = self.hearing(features, options, False)
        hearing.advance(features.frames)
        return hearing.result(id)

    def hearing(self, first: Features, options: SearchOptions, live: bool) -> Hearing:
        arcs, flows = self._weighted(options)
        posteriors = Posteriors(self._semantics, arcs, flows, _BEAM[live])
        return Hearing(self.speech, self._semantics, self._parser, arcs, posteriors, first)

    def _with_options(self, options: SearchOptions) -> tuple[Arcs, Flows]:
        arcs = self.speech.arcs(options)
        return arcs, Flows.of(arcs)
