"""Understanding typed sentences."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from semdec.decode.options import SearchOptions
from semdec.decode.text.search import TextSearch
from semdec.graphs.network import Network
from semdec.graphs.symbol_names import named_symbols, symbol_name
from semdec.languages.english.normalise import WrittenWord, written_words
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import Interpreter
from semdec.results import Result
from semdec.symbols import (
    CLOSING_ACTIONS,
    GARBAGE,
    UNKNOWN_VOCABULARY,
    Action,
    Mark,
    Role,
    Symbol,
    words_of,
)

_LONGEST_SENTENCE = 10_000
_HESITATIONS = frozenset({"ah", "eh", "er", "erm", "hm", "hmm", "uh", "uhm", "um", "umm"})
# What other decoders write between words, and after a word's second pronunciation.
_FILLER = re.compile(r"</?s>|<sil>|<eps>|!\w+|\[\w+\]|\+\+\w+\+\+")
_VARIANT = re.compile(r"\(\d+\)$")
_GARBAGE_HANDICAP, _HANDICAP_FOR_EACH_WORD = 14.0, 3.0
# How much the network's own costs count beside the classifier's scores.
_NETWORK_VOTE = 0.1


class TextDecoder:
    def __init__(self, network: Network, interpreter: Interpreter) -> None:
        self._network = network
        self._interpreter = interpreter
        self.search = TextSearch(network)

    def parse(self, id: str, text: str, options: SearchOptions) -> Result:
        if len(text) > _LONGEST_SENTENCE:
            return Result(id, "error", error=f"more than {_LONGEST_SENTENCE:,} characters")
        ignored = _HESITATIONS - self._network.vocabulary
        written = [word for word in written_words(text) if not ignored.issuperset(word.spoken)]
        written = [part for word in written for part in self._without_possessive(word)]
        if not written:
            return Result(id, "no_speech", text)
        path, cost = self.search.best_path(written, options)
        handicap = min(_GARBAGE_HANDICAP, _HANDICAP_FOR_EACH_WORD * (len(written) + 1))
        if cost >= self._garbage_cost(written, options.leniency) + handicap:
            return Result(id, "no_match", text)
        path = self.with_task_checked(path, written, options)
        return self._interpreter.typed_result(id, text, written, path, options.intents)

    def interpret(self, id: str, words: Sequence[str], path: list[Symbol]) -> Result:
        """The meaning of a given path."""
        starts = accumulate((len(word) + 1 for word in words), initial=0)
        written = [
            WrittenWord(at, at + len(word), (word,))
            for at, word in zip(starts, words, strict=False)
        ]
        return self._interpreter.typed_result(id, " ".join(words), written, path, None)

    def read_annotated(self, id: str, names: Sequence[str]) -> Result:
        symbols = [
            symbol
            for name in names
            if not _FILLER.fullmatch(name)
            for symbol in named_symbols(_VARIANT.sub("", name))
        ]
        path = [symbol for symbol in symbols if symbol != GARBAGE]
        words = words_of(path)
        if not words:
            return Result(id, "no_match" if symbols else "no_speech")
        if len(words) > _LONGEST_SENTENCE:
            return Result(id, "error", error=f"more than {_LONGEST_SENTENCE:,} words")
        if foreign := [s for s in path if isinstance(s, Mark) and s not in self._known]:
            return Result(id, "error", error=f"the model has no mark {symbol_name(foreign[:1])}")
        written = [WrittenWord(0, 0, (word,)) for word in words]
        # An n-gram cannot pair marks up, so the other decoder may have left a slot half open.
        if not _is_balanced(path) and Mark(Action.REJECT) not in path:
            path = self.search.best_path(written, SearchOptions())[0] or path
        return self.interpret(id, words, self.with_task_checked(path, written, SearchOptions()))

    def with_task_checked(
        self, path: list[Symbol], words: Sequence[WrittenWord], options: SearchOptions
    ) -> list[Symbol]:
        """The path, or that of the same words under a task that the classifier much prefers."""
        if self._interpreter.classifier is None:
            return path
        reading = read_path(path, lambda *_: "")
        has_concept = any(symbol.role is Role.CONCEPT for symbol in reading.words)
        if reading.intent is None or has_concept or reading.has_free_text:
            return path
        scores = self._interpreter.intent_scores(reading.words, options.intents)
        rival = max(scores, key=scores.__getitem__)
        if rival == reading.intent or reading.intent not in scores:
            return path
        _, cost = self.search.best_path(words, options, only=reading.intent)
        rival_path, rival_cost = self.search.best_path(words, options, only=rival)
        margin = scores[rival] - scores[reading.intent]
        return rival_path if margin > _NETWORK_VOTE * (rival_cost - cost) else path

    @cached_property
    def _known(self) -> set[Symbol]:
        return {*self._network.symbols, Mark(Action.REJECT)}

    def _without_possessive(self, word: WrittenWord) -> list[WrittenWord]:
        """A corpus's ``[Bob](who)'s`` is two words, so "Bob's" must be too."""
        vocabulary, last = self._network.vocabulary, word.spoken[-1]
        if not last.endswith("'s") or last in vocabulary or "s" not in vocabulary:
            return [word]
        owner = WrittenWord(word.start, word.end - 2, (*word.spoken[:-1], last[:-2]))
        return [owner, WrittenWord(word.end - 2, word.end, ("s",))]

    def _garbage_cost(self, written: Sequence[WrittenWord], leniency: float) -> float:
        """What the words cost as a bag of words. Only a learned model competes with that:
        a grammar's sentence matches, however unlikely."""
        if not self._interpreter.is_learned:
            return math.inf
        vocabulary = self._network.vocabulary
        words = [spoken for word in written for spoken in word.spoken]
        sizes = [len(vocabulary) if word in vocabulary else UNKNOWN_VOCABULARY for word in words]
        return sum(math.log(size) + leniency for size in sizes)


def _is_balanced(path: Sequence[Symbol]) -> bool:
    actions = (symbol.action for symbol in path if isinstance(symbol, Mark))
    depths = [
        0,
        *accumulate((action is Action.OPEN) - (action in CLOSING_ACTIONS) for action in actions),
    ]
    return min(depths) == depths[-1] == 0
