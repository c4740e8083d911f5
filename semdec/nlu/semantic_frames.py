"""From the symbols on a path to a semantic frame: an intent and its slots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from semdec.acceptance.rules import Intents, cuts_a_number, frame_fault, is_off, missing_slots
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.data_prep.corpus import OUT_OF_SCOPE
from semdec.languages.entities import (
    number_value,
)
from semdec.languages.language import Language, WrittenWord
from semdec.nlu.intent.classifier import IntentClassifier
from semdec.nlu.meanings import NO_MEANING, Meaning, slot_claims
from semdec.nlu.reading import Filling, Reading, read_path
from semdec.nlu.taggers.slot_tagger import SlotTagger
from semdec.nlu.wording import Wording
from semdec.results import Nearest, Result, Seconds, Slot, Value, Word
from semdec.symbols import NEEDS_CONTEXT, RESPONSE, LabelledWord, Role, Symbol, words_of

Times = Sequence[tuple[Seconds, Seconds]]
"""The start and end of each word."""
TextOf = Callable[[int, int], str]


@dataclass(frozen=True)
class Interpreter:
    """Turns paths into results, with what G does not hold: canonical values and a classifier."""

    language: Language
    values: dict[str, dict[str, Value | None]] = field(default_factory=dict)
    """The canonical value of each phrase: by slot name, then by spoken words. None refuses it."""
    required_slots: dict[str, list[str]] = field(default_factory=dict)
    """By intent."""
    classifier: IntentClassifier | None = None
    is_learned: bool = False
    """Whether the network comes from labelled text, and so has a path for almost any words."""
    wording: Wording | None = None
    """How the corpus puts each intent. Grammars, and files of version 1, have none."""
    tagger: SlotTagger | None = None
    responses: dict[str, str] = field(default_factory=dict)
    """By intent."""

    def intent_scores(
        self,
        words: Sequence[LabelledWord],
        intents: Intents,
        off_cost: float = THRESHOLDS.switched_off_cost,
    ) -> dict[str, float]:
        scores = self.classifier.scores(words) if self.classifier else {}
        return {name: score - off_cost * is_off(name, intents) for name, score in scores.items()}

    @property
    def sole_intent(self) -> str | None:
        intents = self.classifier.intents if self.classifier else ()
        return intents[0] if len(intents) == 1 else None

    def meaning(
        self, path: Sequence[Symbol], has_ended: bool = True, may_grow: bool = False
    ) -> Meaning:
        """The meaning of a path, without the task check.

        For a partial path, `has_ended` is false, and no intent is guessed. `may_grow` leaves out a
        slot that ends at the last word, since more words could change its value.
        """
        text_of = _spoken_text(path, self.language)
        reading = read_path(path, self.language, text_of)
        if reading.is_rejected or not reading.words:
            return NO_MEANING
        values = (
            (name, self._value(name, filling, reading, text_of))
            for name, filling in reading.slots
            if not (may_grow and filling.stop == len(reading.words))
        )
        intent = reading.intent or self.sole_intent
        if self.wording and intent == OUT_OF_SCOPE:
            return NO_MEANING
        if intent or not has_ended:
            return Meaning(intent, slot_claims(values))
        if self.classifier:
            return Meaning(self._likeliest_intent(reading, None), slot_claims(values))
        return Meaning(None, slot_claims(values), words_of(path))

    def spoken_slots(self, path: Sequence[Symbol], times: Times) -> list[Slot]:
        text_of = _spoken_text(path, self.language)
        return self._timed_slots(read_path(path, self.language, text_of), text_of, times)

    def spoken_result(
        self, id: str, path: Sequence[Symbol], times: Times, intents: Intents
    ) -> Result:
        text_of = _spoken_text(path, self.language)
        reading = read_path(path, self.language, text_of)
        words = [
            Word(symbol.word, symbol.label, *time)
            for symbol, time in zip(reading.words, times, strict=True)
        ]
        slots = self._timed_slots(reading, text_of, times)
        return self._result(
            id, reading.written or text_of(0, len(words)), reading, slots, words, intents
        )

    def typed_result(
        self,
        id: str,
        text: str,
        written: Sequence[WrittenWord],
        path: Sequence[Symbol],
        intents: Intents,
    ) -> Result:
        """`path` has a symbol for each spoken word. A written word takes the label of its first."""
        owners = [part for part in written for _ in part.spoken]

        def text_of(first: int, stop: int) -> str:
            return text[owners[first].start : owners[stop - 1].end] if stop > first else ""

        reading = read_path(path, self.language, text_of)
        slots = [
            Slot(name, self._value(name, filling, reading, text_of), text_of(*filling[:2]))
            for name, filling in reading.slots
        ]
        words = [
            Word(text_of(n, n + 1), symbol.label)
            for n, symbol in enumerate(reading.words)
            if n == 0 or owners[n] is not owners[n - 1]
        ]
        return self._result(id, text, reading, slots, words, intents)

    def _likeliest_intent(self, reading: Reading, intents: Intents) -> str:
        scores = self.intent_scores(reading.words, intents, THRESHOLDS.switched_off_margin)
        return max(scores, key=scores.__getitem__)

    def _timed_slots(self, reading: Reading, text_of: TextOf, times: Times) -> list[Slot]:
        edges = [*(start for start, _ in times), times[-1][1]]
        slots = []
        for name, filling in reading.slots:
            first, stop, _ = filling
            span = edges[first], times[stop - 1][1] if stop > first else edges[first]
            value = self._value(name, filling, reading, text_of)
            slots.append(Slot(name, value, text_of(first, stop), *span))
        return slots

    def _value(self, slot: str, filling: Filling, reading: Reading, text_of: TextOf) -> Value:
        first, stop, value = filling
        if value is not None:
            return value
        if (value := self.values.get(slot, {}).get(phrase := reading.phrase(filling))) is not None:
            return value
        # Unless marks say otherwise, a grammar spells its words as they are spoken.
        return text_of(first, stop) if self.is_learned else self.language.joined(phrase.split())

    def _bad_slots(self, reading: Reading) -> list[str]:
        """Those of a learned model whose words are not a whole value of their type."""
        spoken, number_of = words_of(reading.words), partial(number_value, language=self.language)
        is_free = [word.role is not Role.VALUE for word in reading.words]
        return [
            name
            for name, found in reading.slots
            if any(found[:2] == own[:2] for own in reading.unreadable)
            or (
                found.value is None
                and self.values.get(name, {}).get(reading.phrase(found), 0) is None
            )
            or cuts_a_number(spoken, is_free, found, number_of, self.language.spoken_words)
        ]

    def _result(
        self,
        id: str,
        text: str,
        reading: Reading,
        slots: list[Slot],
        words: list[Word],
        intents: Intents,
    ) -> Result:
        intent = reading.intent
        if intent is None and self.classifier:
            intent = self._likeliest_intent(reading, intents)
        missing = missing_slots(self.required_slots.get(intent or "", ()), {s.name for s in slots})
        bad = self._bad_slots(reading) if self.is_learned else []
        if reason := frame_fault(
            reading.is_rejected or bool(bad), missing, is_off(intent, intents)
        ):
            good, wanted = (s for s in slots if s.name not in bad), dict.fromkeys([*bad, *missing])
            is_near = wanted and reason != "intent_off"
            nearest = Nearest(intent, tuple(good), tuple(wanted)) if is_near else None
            return Result(id, "no_match", text, reason=reason, nearest=nearest)
        return Result(
            id,
            "ok",
            text,
            intent,
            slots=tuple(slots),
            words=tuple(words),
            response=reading.notes.get(RESPONSE, self.responses.get(intent or "")),
            _context=reading.notes.get(NEEDS_CONTEXT, "" if reading.written else None),
        )


def _spoken_text(path: Sequence[Symbol], language: Language) -> TextOf:
    spoken = [symbol.word for symbol in path if isinstance(symbol, LabelledWord)]
    return lambda first, stop: language.joined(spoken[first:stop])
