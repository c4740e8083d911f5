"""The SSLM paper's task check: a classifier's second opinion on the intent of a path."""

from __future__ import annotations

import math

from semdec.decode.options import SearchOptions
from semdec.decode.text.search import TextSearch, WordGroups, ungrouped
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import Interpreter
from semdec.symbols import Role, Symbol, words_of

# How much the network's own costs count beside the classifier's scores.
NETWORK_VOTE = 0.1


class TaskCheck:
    def __init__(self, search: TextSearch, interpreter: Interpreter) -> None:
        self._search, self._interpreter = search, interpreter

    def checked(
        self, path: list[Symbol], options: SearchOptions, groups: WordGroups | None = None
    ) -> list[Symbol]:
        """The path or, if the classifier much prefers another intent, the best path with that.

        `groups` are the path's words, grouped as they were written. By default each stands alone.
        """
        if self._interpreter.classifier is None:
            return path
        reading = read_path(path, self._interpreter.language)
        has_concept = any(word.role is Role.CONCEPT for word in reading.words)
        if reading.intent is None or has_concept or reading.has_free_text:
            return path
        scores = self._interpreter.intent_scores(reading.words, options.intents)
        rival = max(scores, key=scores.__getitem__)
        if rival == reading.intent or reading.intent not in scores:
            return path
        groups = groups or ungrouped(words_of(path))
        _, cost = self._search.best_path(groups, options, only=reading.intent)
        rival_path, rival_cost = self._search.best_path(groups, options, only=rival)
        margin = scores[rival] - scores[reading.intent]
        return rival_path if margin > NETWORK_VOTE * (rival_cost - cost) else path

    def probability(self, path: list[Symbol], options: SearchOptions) -> float:
        """The classifier's, for the intent of this path."""
        reading = read_path(path, self._interpreter.language)
        scores = self._interpreter.intent_scores(reading.words, options.intents)
        if not scores:
            return 1.0
        best = max(scores.values())
        own = scores.get(reading.intent or "", best)
        return math.exp(own - best) / sum(math.exp(score - best) for score in scores.values())
