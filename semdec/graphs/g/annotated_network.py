"""G for an annotated n-gram."""

from __future__ import annotations

from semdec.graphs.g.entity_networks import EntityNetworks, add_phrases
from semdec.graphs.network import START, Network, NetworkBuilder, cost_of
from semdec.lm.ngram.annotated import AnnotatedModel
from semdec.lm.ngram.pair_ngram import CLASS_WORD, END, History, Label, Pair, PairNgram, WordContext
from semdec.symbols import LabelledWord, Role


def annotated_network(model: AnnotatedModel, entities: EntityNetworks) -> Network:
    builder = NetworkBuilder()
    end = builder.add_state()
    builder.set_final(end)
    _NgramWriter(builder, model, entities).write(START, end)
    return builder.finish()


class _NgramWriter:
    """Writes the reachable states of a pair n-gram.

    A history's state has arcs for the pairs seen after it, an epsilon arc for each label seen,
    to that label's other words, and an epsilon arc to the shorter history.
    """

    def __init__(
        self,
        builder: NetworkBuilder,
        model: AnnotatedModel,
        entities: EntityNetworks,
        slot: str | None = None,
    ) -> None:
        self._builder = builder
        self._ngram = model.ngram
        self._classes = model.classes
        self._entities = entities
        self._slot = slot
        self._states: dict[History | WordContext, int] = {}
        self._unwritten: list[History | WordContext] = []
        self._class_entries: dict[tuple[str, int], int] = {}

    def write(self, entry: int, exit: int) -> None:
        self._write_history(self._ngram.start, entry, exit=None)
        while self._unwritten:
            key = self._unwritten.pop()
            if isinstance(key, History):
                self._write_history(key, self._states[key], exit)
            else:
                self._write_words(key, self._states[key], 1.0)

    def _state(self, key: History | WordContext) -> int:
        if key not in self._states:
            self._states[key] = self._builder.add_state()
            self._unwritten.append(key)
        return self._states[key]

    def _write_history(self, history: History, state: int, exit: int | None) -> None:
        """Writes a history's arcs. At the start `exit` is None, so that no sentence is empty."""
        for label, probability in self._ngram.next_labels(history):
            if label == END:
                if exit is not None:
                    self._builder.add_arc(state, exit, cost_of(probability))
            elif self._slot is None or exit is None or label.position > 0:  # one value a class
                self._write_words(WordContext(label, history), state, probability)
        shorter = history.shorter()
        if shorter is not None and (exit is not None or self._slot is None):
            if exit is None:
                target = self._builder.add_state()
                self._write_history(shorter, target, None)
            else:
                target = self._state(shorter)
            self._builder.add_arc(state, target, cost_of(self._ngram.labels.backoff(history)))

    def _write_words(self, context: WordContext, state: int, share: float) -> None:
        label, history = context
        assert history is not None
        for word, probability in self._ngram.next_words(context):
            following = self._ngram.after(history, Pair(word, label))
            target = self._state(self._ngram.labels.longest_seen(following))
            cost = cost_of(share * probability)
            if word == CLASS_WORD:
                self._builder.add_arc(state, self._class_entry(label.name, target), cost)
                return
            self._builder.add_arc(state, target, cost, self._labelled_word(word, label))
        if (shorter := history.shorter()) is not None:
            cost = cost_of(share * self._ngram.words.backoff(context))
            self._builder.add_arc(state, self._state(WordContext(label, shorter)), cost)

    def _labelled_word(self, word: str, label: Label) -> LabelledWord:
        continues = label.role is Role.VALUE and label.position > 0
        return LabelledWord(word, label.role, self._slot or label.name, continues)

    def _class_entry(self, slot: str, exit: int) -> int:
        """Returns the entry state of a slot's class, which is copied for each exit state."""
        if (slot, exit) not in self._class_entries:
            entry = self._class_entries[slot, exit] = self._builder.add_state()
            filler = self._classes[slot]
            if isinstance(filler, PairNgram):
                inner = AnnotatedModel(filler, {})
                _NgramWriter(self._builder, inner, self._entities, slot).write(entry, exit)
            elif filler.grammar:
                self._entities.add_slot(self._builder, slot, filler, entry, exit)
            else:
                like = LabelledWord("", Role.VALUE, slot)
                add_phrases(self._builder, filler.probabilities(), entry, exit, like)
        return self._class_entries[slot, exit]
