"""The typed search: G's best path for the words of a line."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterator, Sequence

from semdec.decode.proposals import Path, Proposal, unlabelled
from semdec.decode.text.search import TextSearch, ungrouped
from semdec.graphs.network import Network
from semdec.languages.language import WrittenWord
from semdec.languages.phrasing import Phrases
from semdec.nlu.semantic_frames import Interpreter, WordGroup, typed_groups
from semdec.nlu.wording.outline import places_of
from semdec.options import SearchOptions
from semdec.symbols import Symbol

_PLAINEST_LEAD = 5.0
"""In nats: the head start of the plainest way to split a line into words."""


class TypedSearch:
    def __init__(self, network: Network, interpreter: Interpreter) -> None:
        self._vocabulary, self._interpreter = network.vocabulary, interpreter
        self.search = TextSearch(network)

    def propose(self, line: str, options: SearchOptions) -> Proposal:
        """Returns the path of the best way to split a line into words. The rest are fallbacks."""
        paths = [
            self.path(typed_groups(way, line), options, line=line)
            for way in self._splits(line)
            if way
        ]
        if not self._interpreter.is_learned and len(paths) > 1:
            # A grammar's free text takes any words, so the way that needs the least of it is first.
            costs = [
                p.cost - _PLAINEST_LEAD * (p is paths[0]) if p.is_whole else math.inf for p in paths
            ]
            paths = [paths[n] for n in sorted(range(len(paths)), key=costs.__getitem__)]
        return Proposal(paths[:1], paths[1:], line=line)

    def path(
        self,
        groups: Sequence[WordGroup],
        options: SearchOptions,
        intent: str | None = None,
        line: str | None = None,
    ) -> Path:
        """Returns G's best path with these words and, if it is given, this intent."""
        symbols, cost = self.search.best_path([group.spoken for group in groups], options, intent)
        if cost == math.inf:
            return unlabelled(groups)
        if line is None:
            meaning = self._interpreter.meaning(symbols)
        else:
            meaning = self._interpreter.frame(symbols, groups, line, options.intents).meaning
        return Path(tuple(symbols), tuple(groups), meaning, True, cost, cost)

    def written_words(self, text: str) -> list[WrittenWord]:
        """Returns the text split as G's words are, without hesitations that G has no arcs for."""
        return self._splits(text)[0]

    def _splits(self, text: str) -> list[list[WrittenWord]]:
        language, vocabulary = self._interpreter.language, self._vocabulary
        ignored = language.hesitations() - vocabulary
        words = _without_hyphens(text, language.written_words(text), vocabulary)
        words = [word for word in words if not ignored.issuperset(word.spoken)]
        found = language.fitted_to(words, vocabulary)
        for kept in _without_skip_words(words, language.skip_words):
            found += language.fitted_to(kept, vocabulary)
        return found


def path_finder(network: Network) -> Callable[[Sequence[str], str], list[Symbol]]:
    """Returns a function that finds the best path with some words and an intent."""
    search = TextSearch(network)
    return lambda words, intent: search.best_path(ungrouped(words), SearchOptions(), intent)[0]


def _without_hyphens(
    text: str, words: list[WrittenWord], vocabulary: Container[str]
) -> list[WrittenWord]:
    """Returns the words with "Wi-Fi" joined as "wifi", where G has that and not its parts."""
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
    """Yields the words without the first such phrase, the last, or all: free text needs them."""
    spans = list(places_of(skipped, [" ".join(word.spoken) for word in words])) if skipped else []
    for chosen in dict.fromkeys(map(tuple, (spans[:1], spans[-1:], spans))):
        dropped = {n for first, stop in chosen for n in range(first, stop)}
        if 0 < len(dropped) < len(words):
            yield [word for n, word in enumerate(words) if n not in dropped]
