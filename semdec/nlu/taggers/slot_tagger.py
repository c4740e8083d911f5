"""A discriminative tagger that labels a sentence in the network's place."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from semdec.files.stored.stored_values import checked
from semdec.languages.entities import FREE_TEXT, entity_value, is_entity
from semdec.languages.language import Language
from semdec.nlu.intent.classifier import IntentClassifier
from semdec.nlu.taggers.analysis import Stored
from semdec.nlu.taggers.parser import Parser
from semdec.nlu.taggers.trees import chunks_of
from semdec.symbols import CLOSING_ACTIONS, Action, LabelledWord, Mark, Role, Symbol, words_of

_OPEN = Mark(Action.OPEN)


@dataclass(frozen=True, eq=False)
class SlotTagger:
    parser: Parser
    closed: dict[str, str]
    """The slots that take only some values. Each has its type in the library, or ""."""
    unseen: tuple[str, ...] = ()
    """Those whose lists were replaced after it was trained, so that the network knows better."""

    @property
    def plain_classifier(self) -> IntentClassifier:
        """The intent classifier for words that have no labels."""
        return self.parser.classer.features.first_guess.classifier

    def path(
        self,
        labelled: Sequence[LabelledWord],
        network_path: Sequence[Symbol],
        values: Mapping[str, Mapping[str, object]],
        language: Language,
    ) -> list[Symbol] | None:
        """Returns a path with the parser's labels, or None if a slot would get no valid value.

        The marks of `network_path` are used wherever it has the same slot.
        """
        marks = (symbol for symbol in network_path if isinstance(symbol, Mark))
        path: list[Symbol] = [mark for mark in marks if mark.action is Action.INTENT]
        found, first = dict(_slots_on(network_path)), 0
        lacking = {span for span in found if span[0] in self.unseen}
        for chunk in chunks_of(labelled):
            words, name = words_of(chunk), chunk[0].name if chunk[0].role is Role.VALUE else ""
            entity, plain = self.closed.get(name), [LabelledWord(word) for word in words]
            lacking.discard((name, first, first + len(words)))
            if not name:
                path += plain
            elif symbols := found.get((name, first, first + len(words))):
                path += symbols
            elif entity and (
                entity == FREE_TEXT or entity_value(entity, words, language) is not None
            ):
                typed_value: list[Symbol] = [_OPEN, *plain, Mark(Action.EVALUATE, entity)]
                path += [_OPEN, *typed_value, Mark(Action.SLOT, name)]
            elif entity is None or values.get(name, {}).get(" ".join(words)) is not None:
                path += [_OPEN, *plain, Mark(Action.SLOT, name)]
            else:
                return None
            first += len(words)
        return None if lacking else path

    def stored(self) -> Stored:
        return {"parser": self.parser.stored(), "closed": self.closed, "unseen": self.unseen}

    @classmethod
    def restore(cls, stored: Stored, language: Language) -> SlotTagger:
        closed = checked(stored["closed"], dict[str, str], "closed slots")
        if not all(is_entity(name, language) for name in closed.values() if name):
            raise ValueError("the tagger names a type that there is not")
        unseen = checked([*stored.get("unseen", ())], list[str], "replaced slots")
        return cls(Parser.restore(stored["parser"]), closed, tuple(unseen))


def _slots_on(path: Sequence[Symbol]) -> Iterator[tuple[tuple[str, int, int], Sequence[Symbol]]]:
    """Yields the name, first word and stop of each outermost slot, and its part of the path."""
    opened: list[tuple[int, int]] = []
    count = 0
    for place, symbol in enumerate(path):
        if isinstance(symbol, LabelledWord):
            count += 1
        elif symbol.action is Action.OPEN:
            opened.append((place, count))
        elif symbol.action in CLOSING_ACTIONS and opened:
            start, first = opened.pop()
            if symbol.action is Action.SLOT and not opened:
                yield (symbol.name, first, count), path[start : place + 1]
