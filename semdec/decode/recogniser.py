"""Understanding speech."""

from __future__ import annotations

from functools import lru_cache

from semdec.am_interface.acoustic_model import Samples, Scorer
from semdec.data_prep.grammar.expression import Action, Mark
from semdec.data_prep.normalise import WrittenWord
from semdec.decode.engines import find_best_path
from semdec.decode.frames import Interpreter
from semdec.decode.options import SearchOptions
from semdec.decode.parser import Parser
from semdec.decode.search import Arcs
from semdec.decode.token_costs import switched_off_costs
from semdec.graphs.search_graph import SearchGraph
from semdec.lm.tokens import GARBAGE, Symbol, Token
from semdec.results import Result

_REJECT = Mark(Action.REJECT)
# What each step of leniency adds to a phone of garbage, and to giving up on a command.
_GARBAGE_STEP, _REJECT_STEP = 1.0, 1.0
_MOST_LENIENCY = 10.0


class Recogniser:
    def __init__(
        self,
        hclg: SearchGraph,
        tokens: tuple[Symbol, ...],
        scorer: Scorer,
        interpreter: Interpreter,
        parser: Parser,
    ) -> None:
        self._hclg = hclg
        self._tokens = tokens
        self._scorer = scorer
        self._interpreter = interpreter
        self._parser = parser
        self.arcs = lru_cache(maxsize=4)(self._arcs)

    def recognise(self, id: str, samples: Samples, options: SearchOptions) -> Result:
        features = self._scorer.features(samples)
        if not len(features.frames):
            return Result(id, "no_speech")
        best = find_best_path(self.arcs(options), self._scorer.scores(features.frames))
        symbols = [self._tokens[token] for token in best.tokens]
        path = [symbol for symbol in symbols if symbol != GARBAGE]
        words = [symbol.word for symbol in path if isinstance(symbol, Token)]
        if not words:
            return Result(
                id, "no_match" if GARBAGE in symbols or not best.is_final else "no_speech"
            )
        if not best.is_final or _REJECT in path or len(words) != len(best.spans):
            return Result(id, "no_match", " ".join(words))
        path = self._parser.with_task_checked(
            path, [WrittenWord(0, 0, (word,)) for word in words], options
        )
        times = [(features.time_of(first), features.time_of(stop)) for first, stop in best.spans]
        return self._interpreter.spoken_result(id, path, times, options.intents)

    def _arcs(self, options: SearchOptions) -> Arcs:
        costs = switched_off_costs(self._tokens, options.intents)
        for number, token in enumerate(self._tokens):
            if token == GARBAGE:
                costs[number] = _GARBAGE_STEP * min(options.leniency, _MOST_LENIENCY)
            elif token == _REJECT:
                costs[number] = _REJECT_STEP * options.leniency
        return Arcs(self._hclg, options, costs)
