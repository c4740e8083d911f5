"""Speech to results: the Viterbi search, and then the Whisper search if the model has one."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from semdec.am_interface.acoustic_model import Features
from semdec.decode.confidence.forward_pass import probabilities_of
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.lattice.files import LatticeFiles
from semdec.decode.options import SearchOptions
from semdec.decode.search.layout import Layout
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.decode.search.viterbi import Arcs
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.utterance_decoder import UtteranceDecoder
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.decode.whisper.decoder import WhisperDecoder
from semdec.decode.whisper.window import Audio
from semdec.results import Result, Seconds
from semdec.storage.parts import ModelParts

_LONGEST_COMMAND: Seconds = 60.0


class Recogniser:
    def __init__(self, parts: ModelParts, text: TextDecoder) -> None:
        assert parts.speech
        self.speech, self._text = parts.speech, text
        self._transcribes = parts.description.get("kind") in ("arpa", "network", "hclg", "words")
        self._semantics = Semantics(self.speech.hclg, self.speech.symbols, parts.interpreter)
        self._weighted = lru_cache(maxsize=4)(self._with_options)
        self._whisper = parts.whisper and WhisperDecoder(parts, parts.whisper, text)

    def whisper(self, options: SearchOptions) -> WhisperDecoder | None:
        return None if options.fast else self._whisper

    def recognise(
        self,
        id: str,
        features: Features,
        audio: Audio | None,
        options: SearchOptions,
        files: LatticeFiles | None = None,
    ) -> Result:
        """With no `audio`, the Viterbi search stands alone."""
        outcome, whisper = self.viterbi(id, features, options, files), self.whisper(options)
        result = whisper.decode(audio, outcome, options) if whisper and audio else outcome.result
        length = len(features.frames) * features.frame_shift
        if length < _LONGEST_COMMAND or self._transcribes:
            return result
        warning = f"{length:.0f} s were searched as one command; `semdec listen` finds each of many"
        return replace(result, warning=warning)

    def viterbi(
        self, id: str, features: Features, options: SearchOptions, files: LatticeFiles | None = None
    ) -> ViterbiOutcome:
        if not len(features.frames):
            return ViterbiOutcome(Result(id, "no_speech", nbest=() if options.nbest else None))
        decoder = self.utterance_decoder(features, options, keeps_lattice=files is not None)
        decoder.advance(features.frames)
        if files is None:
            return decoder.outcome(id)
        files.write(id, lattice := decoder.lattice())
        return decoder.outcome(id, lattice)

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
            self.speech, self._semantics, self._text, arcs, posteriors, first, keeps_lattice
        )

    def _with_options(self, options: SearchOptions) -> tuple[Arcs, Layout]:
        arcs = speech_arcs(self.speech, options)
        return arcs, probabilities_of(arcs, self._semantics.symbol_kinds)
