"""A back-off n-gram over word-label pairs.

P(word, label | history) = P(label | history) · P(word | label, history). Both factors back off
through ever shorter histories, then to the last label alone, and then to no history.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from semdec.languages.language import Language
from semdec.lm.new_words import NewWords
from semdec.lm.ngram.smoothing import BackoffTable
from semdec.symbols import Role


class Label(NamedTuple):
    role: Role
    name: str = ""
    position: int = 0
    """0 for the first word under the label. Later ones are all 1, unless they are numbered."""
    slot_type: str = ""


class Pair(NamedTuple):
    word: str
    label: Label


CLASS_WORD = "<class>"
"""The word of a pair that stands for a whole value of its slot."""
END = Label(Role.NULL, "</s>")
_START = Pair("<s>", Label(Role.NULL, "<s>"))


class History(NamedTuple):
    pairs: tuple[Pair, ...] = ()
    label: Label | None = None
    """Before `pairs`, the last label other than null. Without `pairs`, the last label."""

    def shorter(self) -> History | None:
        if self.pairs and self.label:
            return History(self.pairs)
        if len(self.pairs) > 1:
            return History(self.pairs[1:])
        if self.pairs:
            return History(label=self.pairs[0].label)
        return History() if self.label else None


class WordContext(NamedTuple):
    label: Label
    history: History | None
    """None at the level that all slots of one type share."""

    def shorter(self) -> WordContext | None:
        if self.history is None:
            return None
        if (history := self.history.shorter()) is not None:
            return WordContext(self.label, history)
        if not self.label.slot_type:
            return None
        return WordContext(
            Label(Role.VALUE, self.label.slot_type, min(self.label.position, 1)), None
        )


class PairNgram:
    def __init__(
        self,
        sentences: Iterable[Sequence[Pair]],
        language: Language,
        order: int,
        left_context: bool = False,
    ) -> None:
        self._order = order
        self._left_context = left_context
        self.labels: BackoffTable[History, Label] = BackoffTable(History.shorter, self._base_label)
        self.words: BackoffTable[WordContext, str] = BackoffTable(
            WordContext.shorter, self._base_word
        )
        self.start = self.after(History(), _START)
        for sentence in sentences:
            history = self.start
            for pair in sentence:
                self.labels.add(history, pair.label)
                self.words.add(WordContext(pair.label, history), pair.word)
                history = self.after(history, pair)
            self.labels.add(history, END)
        self._share_lengths()
        self._label_count = len(self.labels.events(History()))
        self._new_words = cache(lambda context: NewWords(self.words.events(context), language))

    def after(self, history: History, pair: Pair) -> History:
        if self._order == 1:
            return History(label=pair.label)
        pairs = (*history.pairs, pair)
        kept, dropped = pairs[1 - self._order :], pairs[: 1 - self._order]
        if not self._left_context:
            return History(kept)
        earlier = [history.label, *(pair.label for pair in dropped)]
        semantic = [label for label in earlier if label and label.role is not Role.NULL]
        return History(kept, semantic[-1]._replace(position=0) if semantic else None)

    def next_labels(self, history: History) -> Iterator[tuple[Label, float]]:
        """The labels with an arc of their own. Any other is reached by backing off."""
        for label in self.labels.events(history):
            # With no history, nothing says that there is a value to continue.
            if history != History() or label.position == 0:
                yield label, self.labels.probability(label, history)

    def next_words(self, context: WordContext) -> Iterator[tuple[str, float]]:
        """The words with an arc of their own. Without a history, that is all that can follow."""
        words = self.words.events(context)
        if context.history == History() and words != [CLASS_WORD]:
            *_, shared = self.words.chain(context)
            words = list(
                dict.fromkeys([*words, *self.words.events(shared), *self._new_words(shared).words])
            )
        for word in words:
            yield word, 1.0 if word == CLASS_WORD else self.words.probability(word, context)

    def _share_lengths(self) -> None:
        """Let a slot's values grow as long as those of any other slot of its type."""
        labels = [label for label in self.labels.events(History()) if label.slot_type]
        steps = {
            (label.slot_type, label.position, following.position)
            for label in labels
            for following in self.labels.events(History(label=label))
            if following.position > 0
        }
        for label in labels:
            for slot_type, before, after in sorted(steps):
                if label.position == 0 and label.slot_type == slot_type:
                    history = History(label=label._replace(position=before))
                    self.labels.add(history, label._replace(position=after))

    def _base_label(self, label: Label, history: History) -> float:
        return 1 / self._label_count

    def _base_word(self, word: str, context: WordContext) -> float:
        return self._new_words(context).probability(word)
