"""From the labelled words of a path to a frame of intent and slots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from semdec.data_prep.corpus import Role
from semdec.data_prep.normalise import WrittenWord
from semdec.lm.intent_classifier import IntentClassifier
from semdec.lm.tokens import Token
from semdec.results import Result, Seconds, Slot, Value, Word


@dataclass(frozen=True)
class Interpreter:
    """What a network's labels leave unsaid: canonical values and, often, the intent."""

    values: dict[str, dict[str, Value]] = field(default_factory=dict)
    """By slot name, then by spoken words."""
    classifier: IntentClassifier | None = None

    def spoken_result(
        self, id: str, tokens: Sequence[Token], times: Sequence[tuple[Seconds, Seconds]]
    ) -> Result:
        words = tuple(
            Word(token.word, token.label, *time) for token, time in zip(tokens, times, strict=True)
        )
        slots = []
        for first, last in _value_spans(tokens):
            name = tokens[first].name
            text = " ".join(token.word for token in tokens[first : last + 1])
            slots.append(
                Slot(name, self._value(name, text, text), text, times[first][0], times[last][1])
            )
        text = " ".join(word.word for word in words)
        return Result(id, "ok", text, self._intent(tokens), slots=tuple(slots), words=words)

    def typed_result(
        self, id: str, text: str, written: Sequence[WrittenWord], path: Sequence[Token]
    ) -> Result:
        """`path` has a token for each spoken word. A written word takes the label of its first."""
        spoken = [word for part in written for word in part.spoken]
        starts = [0, *accumulate(len(part.spoken) for part in written)]
        heads = [path[start] for start in starts[:-1]]
        words = tuple(
            Word(text[part.start : part.end], head.label)
            for part, head in zip(written, heads, strict=True)
        )
        slots = []
        for first, last in _value_spans(heads):
            name = heads[first].name
            typed = text[written[first].start : written[last].end]
            phrase = " ".join(spoken[starts[first] : starts[last + 1]])
            slots.append(Slot(name, self._value(name, phrase, typed), typed))
        tokens = [token._replace(word=word) for token, word in zip(path, spoken, strict=True)]
        return Result(id, "ok", text, self._intent(tokens), slots=tuple(slots), words=words)

    def _value(self, slot: str, phrase: str, text: str) -> Value:
        return self.values.get(slot, {}).get(phrase, text)

    def _intent(self, tokens: Sequence[Token]) -> str | None:
        for token in tokens:
            if token.role is Role.CONCEPT:
                return token.name
        return self.classifier.classify(tokens) if self.classifier else None


def _value_spans(tokens: Sequence[Token]) -> Iterator[tuple[int, int]]:
    """The first and last index of each value."""

    def continues(index: int) -> bool:
        return (
            0 < index < len(tokens)
            and tokens[index].continues
            and tokens[index - 1].role is Role.VALUE
            and tokens[index - 1].name == tokens[index].name
        )

    values = [index for index, token in enumerate(tokens) if token.role is Role.VALUE]
    firsts = (index for index in values if not continues(index))
    lasts = (index for index in values if not continues(index + 1))
    return zip(firsts, lasts, strict=True)
