"""Understanding typed sentences."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from semdec.acceptance.outcomes import refused, with_confidence
from semdec.acceptance.wording.outline import places_of
from semdec.data_prep.corpus import OUT_OF_SCOPE
from semdec.decode.options import SearchOptions
from semdec.decode.text.search import TextSearch, WordGroups, ungrouped
from semdec.decode.text.understanding import Places, Understander
from semdec.graphs.network import Network
from semdec.graphs.symbol_names import named_symbols, symbol_name
from semdec.languages.language import WrittenWord
from semdec.languages.phrasing import Phrases
from semdec.nlu.reading import ends_in_a_number
from semdec.nlu.semantic_frames import Interpreter, Times
from semdec.results import Result
from semdec.symbols import (
    CLOSING_ACTIONS,
    GARBAGE,
    REFUSALS,
    REJECT,
    Action,
    Mark,
    Symbol,
    rejects,
    words_of,
)

_LONGEST_SENTENCE = 10_000
_LEAD = 5.0
"""In nats, of the plainest way to split a sentence."""
# What other decoders write between words, and after a word's second pronunciation.
_FILLER = re.compile(r"</?s>|<sil>|<eps>|!\w+|\[\w+\]|\+\+\w+\+\+")
_VARIANT = re.compile(r"\(\d+\)$")


class TextDecoder:
    def __init__(self, network: Network, interpreter: Interpreter) -> None:
        self._network = network
        self._interpreter = interpreter
        self.search = TextSearch(network)
        self.understander = Understander(network, interpreter, self.search)
        self.task_check = self.understander.task_check

    def parse(self, id: str, text: str, options: SearchOptions) -> Result:
        if len(text) > _LONGEST_SENTENCE:
            return Result(id, "error", error=f"more than {_LONGEST_SENTENCE:,} characters")
        first, *others = self._segmentations(text)
        if not first:
            return Result(id, "no_speech", text)
        # Free text takes any words, so a way that needs less of it is tried first.
        if others and not self._interpreter.is_learned:
            others = sorted(
                [first, *others], key=lambda own: self._cost(own) - _LEAD * (own is first)
            )
            first = others.pop(0)
        if (result := self._parsed(id, text, first, options)).status == "ok":
            return result
        results = (self._parsed(id, text, written, options) for written in others)
        return next((own for own in results if own.status == "ok"), result)

    def _cost(self, written: list[WrittenWord]) -> float:
        return self.search.best_path([word.spoken for word in written], SearchOptions())[1]

    def _parsed(
        self, id: str, text: str, written: list[WrittenWord], options: SearchOptions
    ) -> Result:
        def frame(places: Places, path: list[Symbol]) -> Result:
            own = [written[n] for n in places]
            return self._interpreter.typed_result(id, text, own, path, options.intents)

        groups = [word.spoken for word in written]
        return with_confidence(self.understander.understand(groups, options, frame), 1.0)

    def understand_speech(
        self,
        id: str,
        groups: WordGroups,
        times: Times,
        options: SearchOptions,
        is_guess: bool = False,
    ) -> Result:
        """As `parse`, for words that were heard. The confidence takes them to be right."""
        firsts = [0, *accumulate(map(len, groups))]

        def frame(places: Places, path: list[Symbol]) -> Result:
            own = [time for n in places for time in times[firsts[n] : firsts[n + 1]]]
            return self._interpreter.spoken_result(id, path, own, options.intents)

        return self.understander.understand(groups, options, frame, is_guess)

    def interpret(self, id: str, words: Sequence[str], path: list[Symbol]) -> Result:
        """The meaning of a given path."""
        text, written, end = self._interpreter.language.joined(words), [], 0
        for word in words:
            start = text.index(word, end)
            written.append(WrittenWord(start, end := start + len(word), (word,)))
        result = self._interpreter.typed_result(id, text, written, path, None)
        is_counter_example = self._interpreter.wording and result.intent == OUT_OF_SCOPE
        return refused(result, "out_of_scope") if is_counter_example else result

    def read_annotated(self, id: str, names: Sequence[str]) -> Result:
        symbols = [
            symbol
            for name in names
            if not _FILLER.fullmatch(name)
            for symbol in named_symbols(_VARIANT.sub("", name), self._interpreter.language)
        ]
        path = [symbol for symbol in symbols if symbol != GARBAGE]
        words = words_of(path)
        if not words:
            return (
                Result(id, "no_match", reason="out_of_scope")
                if symbols
                else Result(id, "no_speech")
            )
        if len(words) > _LONGEST_SENTENCE:
            return Result(id, "error", error=f"more than {_LONGEST_SENTENCE:,} words")
        if foreign := [s for s in path if isinstance(s, Mark) and s not in self._known]:
            return Result(id, "error", error=f"the model has no mark {symbol_name(foreign[:1])}")
        # An n-gram cannot pair marks up, so the other decoder may have left a slot half open.
        if not _is_balanced(path) and not any(map(rejects, path)):
            path = self.search.best_path(ungrouped(words), SearchOptions())[0] or path
        return self.interpret(id, words, self.task_check.checked(path, SearchOptions()))

    @cached_property
    def _known(self) -> set[Symbol]:
        return {*self._network.symbols, REJECT, *REFUSALS}

    def written_words(self, text: str) -> list[WrittenWord]:
        """Split as the network's words are, and without the hesitations that it has no arcs for."""
        return self._segmentations(text)[0]

    def ends_in_a_number(self, result: Result) -> bool:
        """In one that may well go on."""
        groups = ungrouped(word.word for word in result.words)
        path, _ = self.search.best_path(groups, SearchOptions())
        return ends_in_a_number(path, self._interpreter.language)

    def _segmentations(self, text: str) -> list[list[WrittenWord]]:
        language, vocabulary = self._interpreter.language, self._network.vocabulary
        ignored = language.hesitations() - vocabulary
        words = _without_hyphens(text, language.written_words(text), vocabulary)
        words = [own for own in words if not ignored.issuperset(own.spoken)]
        found = language.fitted_to(words, vocabulary)
        for kept in _without_skip_words(words, language.skip_words):
            found += language.fitted_to(kept, vocabulary)
        return found


def path_finder(network: Network) -> Callable[[Sequence[str], str], list[Symbol]]:
    """Gives the best path that has some words and an intent."""
    search = TextSearch(network)
    return lambda words, intent: search.best_path(ungrouped(words), SearchOptions(), intent)[0]


def _without_hyphens(
    text: str, words: list[WrittenWord], vocabulary: Container[str]
) -> list[WrittenWord]:
    """A source may have "wifi" for "Wi-Fi", and not its parts."""
    found = words[:1]
    for word in words[1:]:
        parts, last = (*found[-1].spoken, *word.spoken), found[-1]
        is_hyphenated = text[last.end : word.start] == "-" and "".join(parts) in vocabulary
        if is_hyphenated and not all(part in vocabulary for part in parts):
            found[-1] = WrittenWord(last.start, word.end, ("".join(parts),))
        else:
            found.append(word)
    return found


def _without_skip_words(words: list[WrittenWord], skipped: Phrases) -> Iterator[list[WrittenWord]]:
    """First only the one at each end, since free text keeps its own."""
    spans = list(places_of(skipped, [" ".join(word.spoken) for word in words])) if skipped else []
    for chosen in dict.fromkeys(map(tuple, (spans[:1], spans[-1:], spans))):
        dropped = {n for first, stop in chosen for n in range(first, stop)}
        if 0 < len(dropped) < len(words):
            yield [word for n, word in enumerate(words) if n not in dropped]


def _is_balanced(path: Sequence[Symbol]) -> bool:
    actions = (symbol.action for symbol in path if isinstance(symbol, Mark))
    depths = [
        0,
        *accumulate((action is Action.OPEN) - (action in CLOSING_ACTIONS) for action in actions),
    ]
    return min(depths) == depths[-1] == 0
