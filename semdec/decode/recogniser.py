"""Understanding speech."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from semdec.am_interface.acoustic_model import Samples, Scorer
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
    background: BackgroundColumns


class Recogniser:
    def __init__(self, speech: SpeechParts, interpreter: Interpreter, parser: Parser) -> None:
        self._speech = speech
        self._interpreter = interpreter
        self._parser = parser
        self.arcs = lru_cache(maxsize=4)(self._arcs)

    def recognise(self, id: str, samples: Samples, options: SearchOptions) -> Result:
        scorer = self._speech.scorer
        features = scorer.features(samples)
        if not len(features.frames):
            return Result(id, "no_speech")
        background = Background(self._speech.background)
        best = find_best_path(self.arcs(options), background.watch(scorer.scores(features.frames)))
        symbols = [self._speech.tokens[token] for token in best.tokens]
        if best.is_final and not any(isinstance(symbol, Token) for symbol in symbols):
            return Result(id, "no_speech")
        path = [symbol for symbol in symbols if symbol != GARBAGE]
        words = [symbol.word for symbol in path if isinstance(symbol, Token)]
        spans = [span for span in best.spans if span.kind is Boundary.WORD]
        no_match = Result(id, "no_match", " ".join(words))
        if not (best.is_final and REJECT not in path and 0 < len(words) == len(spans)):
            return no_match
        path = self._parser.with_task_checked(
            path, [WrittenWord(0, 0, (word,)) for word in words], options
        )
        times = [(features.time_of(span.first), features.time_of(span.stop)) for span in spans]
        result = self._interpreter.spoken_result(id, path, times, options.intents)
        slot_times = {(slot.start, slot.end) for slot in result.slots}
        key_words = {len(words) - 1, *(n for n, time in enumerate(times) if time in slot_times)}
        return result if background.confirms(best.spans, key_words, options.leniency) else no_match

    def _arcs(self, options: SearchOptions) -> Arcs:
        tokens = self._speech.tokens
        costs = switched_off_costs(tokens, options.intents) + rejection_costs(
            tokens, options.leniency
        )
        return Arcs(self._speech.hclg, options, costs)
