"""Understanding speech."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Features, Scorer
from semdec.data_prep.normalise import WrittenWord
from semdec.decode.engines import find_best_path
from semdec.decode.frames import Interpreter
from semdec.decode.options import SearchOptions
from semdec.decode.parser import Parser
from semdec.decode.search import Arcs
from semdec.decode.token_costs import rejection_costs, switched_off_costs
from semdec.decode.verification import Background, BackgroundColumns
from semdec.graphs.rejection import REJECT
from semdec.graphs.search_graph import Boundary, SearchGraph
from semdec.lm.tokens import GARBAGE, Symbol, Token
from semdec.results import Result


class SpeechParts(NamedTuple):
    hclg: SearchGraph
    tokens: tuple[Symbol, ...]
    """The network's, and then those of the paths that compete with it."""
    scorer: Scorer
    pdfs: NDArray[np.int32]
    """The acoustic model's own number for each column."""
    background: BackgroundColumns | None
    """None if words are not to be verified."""
    leniency: float = 0.0
    """Added to that of the options."""
    min_active: int = 0

    def arcs(self, options: SearchOptions) -> Arcs:
        costs = switched_off_costs(self.tokens, options.intents) + rejection_costs(
            self.tokens, options.leniency + self.leniency
        )
        scale = options.acoustic_scale or self.scorer.acoustic_scale
        least = self.min_active if options.min_active is None else options.min_active
        return Arcs(self.hclg, replace(options, acoustic_scale=scale, min_active=least), costs)


class Recogniser:
    def __init__(self, speech: SpeechParts, interpreter: Interpreter, parser: Parser) -> None:
        self._speech = speech
        self._interpreter = interpreter
        self._parser = parser
        self.arcs = lru_cache(maxsize=4)(speech.arcs)

    def recognise(self, id: str, features: Features, options: SearchOptions) -> Result:
        if not len(features.frames):
            return Result(id, "no_speech")
        scores = self._speech.scorer.scores(features.frames)
        background = self._speech.background and Background(self._speech.background)
        best = find_best_path(
            self.arcs(options), background.watch(scores) if background else scores
        )
        symbols = [self._speech.tokens[token] for token in best.tokens]
        if best.is_final and not any(isinstance(symbol, Token) for symbol in symbols):
            return Result(id, "no_speech")
        path = [symbol for symbol in symbols if symbol != GARBAGE]
        words = [symbol.word for symbol in path if isinstance(symbol, Token)]
        spans = [span for span in best.spans if span.kind is Boundary.WORD]
        no_match = Result(id, "no_match", " ".join(words))
        if not (best.is_final and REJECT not in path and 0 < len(words) == len(spans)):
            return no_match
        heard = [WrittenWord(0, 0, (word,)) for word in words]
        path = self._parser.with_task_checked(path, heard, options)
        times = [(features.time_of(span.first), features.time_of(span.stop)) for span in spans]
        result = self._interpreter.spoken_result(id, path, times, options.intents)
        slot_times = {(slot.start, slot.end) for slot in result.slots}
        key_words = {len(words) - 1, *(n for n, time in enumerate(times) if time in slot_times)}
        if background and not background.confirms(
            best.spans, key_words, options.leniency + self._speech.leniency
        ):
            return no_match
        return result
