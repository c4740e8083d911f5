"""From the symbols on a path to a semantic frame: an intent and its slots."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple, cast

from semdec.data_prep.corpus import OUT_OF_SCOPE
from semdec.languages.entities import number_value
from semdec.languages.language import Language, WrittenWord
from semdec.nlu.intent.classifier import IntentClassifier
from semdec.nlu.meanings import NO_MEANING, Meaning, meaning_of, slot_claims
from semdec.nlu.reading import Filling, Reading, read_path
from semdec.nlu.taggers.slot_tagger import SlotTagger
from semdec.nlu.wording.examples import Wording
from semdec.results import Interval, Reason, Slot, Value, Word
from semdec.symbols import NEEDS_CONTEXT, RESPONSE, Role, Symbol, rejects, words_of

Intents = Collection[str] | None
"""The intents that are switched on, or None for all."""
TextOf = Callable[[int, int], str]
"""Gives the text of a path's words, from a first one up to a stop."""

_SWITCHED_OFF_MARGIN = 0.1
"""Where the classifier alone names the intent, one that is on wins only from this close behind."""


def is_off(intent: str | None, intents: Intents) -> bool:
    return intents is not None and intent not in intents


class WordGroup(NamedTuple):
    """The spoken words of one written word, such as "135", and where they are in the input."""

    spoken: tuple[str, ...]
    times: tuple[Interval, ...] = ()
    """The start and end of each word, in speech."""
    span: tuple[int, int] = (0, 0)
    """The first character and the stop, in typed text."""
    numeral: int | None = None
    """If it was written in digits, a number that tells that numeral from the input's others."""


def timed_groups(words: Sequence[str], times: Sequence[Interval]) -> tuple[WordGroup, ...]:
    """Returns each word as a group. An unfinished path may have more words than times."""
    return tuple(WordGroup((word,), tuple(times[n : n + 1])) for n, word in enumerate(words))


def typed_groups(words: Iterable[WrittenWord], line: str) -> tuple[WordGroup, ...]:
    return tuple(
        WordGroup(w.spoken, (), (w.start, w.end), w.start if line[w.start].isdigit() else None)
        for w in words
    )


@dataclass(frozen=True)
class Frame:
    """What one path says, whether or not it should be acted on."""

    path: tuple[Symbol, ...]
    language: Language
    text: str
    is_typed: bool
    intent: str | None
    slots: tuple[Slot, ...]
    words: tuple[Word, ...]
    has_free_text: bool
    refusal: Reason | None
    """The reason that a rival's or the garbage's mark on the path gives."""
    is_counter_example: bool
    is_off: bool
    has_no_value: bool
    """Whether some words that should be a value are none, like the thirtieth of February."""
    unreadable: tuple[str, ...]
    """The slots that are known to have such words."""
    missing: tuple[str, ...]
    """The required slots that it lacks."""
    response: str | None
    context: str | None

    @property
    def meaning(self) -> Meaning:
        return meaning_of(self.intent, self.slots)


@dataclass(frozen=True)
class Interpreter:
    """Reads frames from paths, with what G does not hold, such as canonical values."""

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

    @property
    def sole_intent(self) -> str | None:
        intents = self.classifier.intents if self.classifier else ()
        return intents[0] if len(intents) == 1 else None

    def frame(
        self,
        path: Sequence[Symbol],
        groups: Sequence[WordGroup],
        line: str | None = None,
        intents: Intents = None,
    ) -> Frame:
        """Reads a path's labels. `groups` are its words, and `line` the text if it was typed."""
        text_of = self._spoken_text(path) if line is None else _typed_text(line, groups)
        reading = read_path(path, self.language, text_of)
        times = [time for group in groups for time in group.times]
        if line is None:
            timed = zip(reading.words, times, strict=False)
            words = [Word(symbol.word, symbol.label, *time) for symbol, time in timed]
        else:  # a written word takes the label of its first spoken one
            labels = iter(symbol.label for symbol in reading.words)
            firsts = ([next(labels) for _ in group.spoken][0] for group in groups)  # noqa: RUF015
            words = [
                Word(line[slice(*g.span)], label) for g, label in zip(groups, firsts, strict=True)
            ]
        slots = self._slots(reading, text_of, times if len(times) == len(reading.words) else ())
        intent = reading.intent or self._likeliest_intent(reading, intents)
        required, filled = self.required_slots.get(intent or "", ()), {slot.name for slot in slots}
        unreadable = self._unreadable_slots(reading) if self.is_learned else ()
        unreadable += self._slots_that_join_numerals(reading, groups)
        return Frame(
            tuple(path),
            self.language,
            text=(reading.written or text_of(0, len(reading.words))) if line is None else line,
            is_typed=line is not None,
            intent=intent,
            slots=tuple(slots),
            words=tuple(words),
            has_free_text=reading.has_free_text,
            refusal=next((cast(Reason, m[1] or "out_of_scope") for m in path if rejects(m)), None),
            is_counter_example=bool(self.wording) and intent == OUT_OF_SCOPE,
            is_off=is_off(intent, intents),
            has_no_value=bool(reading.is_rejected or unreadable),
            unreadable=unreadable,
            missing=tuple(name for name in required if name not in filled),
            response=reading.notes.get(RESPONSE, self.responses.get(intent or "")),
            context=reading.notes.get(NEEDS_CONTEXT, "" if reading.written else None),
        )

    def meaning(
        self, path: Sequence[Symbol], has_ended: bool = True, may_grow: bool = False
    ) -> Meaning:
        """Returns just enough of a path's frame to tell it from others.

        For a partial path, `has_ended` is false, and no intent is guessed. `may_grow` leaves out a
        slot that ends at the last word, since more words could change its value.
        """
        text_of = self._spoken_text(path)
        reading = read_path(path, self.language, text_of)
        intent = reading.intent or self.sole_intent
        if reading.is_rejected or not reading.words or (self.wording and intent == OUT_OF_SCOPE):
            return NO_MEANING
        claims = slot_claims(
            (name, self._value(name, filling, reading, text_of))
            for name, filling in reading.slots
            if not (may_grow and filling.stop == len(reading.words))
        )
        if not intent and has_ended:
            intent = self._likeliest_intent(reading, None)
        return Meaning(intent, claims, () if intent or not has_ended else words_of(path))

    def spoken_slots(self, path: Sequence[Symbol], times: Sequence[Interval]) -> list[Slot]:
        text_of = self._spoken_text(path)
        return self._slots(read_path(path, self.language, text_of), text_of, times)

    def _spoken_text(self, path: Sequence[Symbol]) -> TextOf:
        spoken = [symbol[0] for symbol in path if hasattr(symbol, "word")]
        return lambda first, stop: self.language.joined(spoken[first:stop])

    def _likeliest_intent(self, reading: Reading, intents: Intents) -> str | None:
        """Returns the classifier's best intent, for a network whose paths name none."""
        scores = self.classifier.scores(reading.words) if self.classifier else {}
        return max(
            scores,
            key=lambda name: scores[name] - _SWITCHED_OFF_MARGIN * is_off(name, intents),
            default=None,
        )

    def _slots(self, reading: Reading, text_of: TextOf, times: Sequence[Interval]) -> list[Slot]:
        starts = [*(start for start, _ in times), *(end for _, end in times[-1:])]
        slots = []
        for name, filling in reading.slots:
            first, stop, _ = filling
            start = end = starts[first] if times else None
            end = times[stop - 1][1] if times and stop > first else end
            value = self._value(name, filling, reading, text_of)
            slots.append(Slot(name, value, text_of(first, stop), start, end))
        return slots

    def _value(self, slot: str, filling: Filling, reading: Reading, text_of: TextOf) -> Value:
        first, stop, value = filling
        if value is not None:
            return value
        if (value := self.values.get(slot, {}).get(phrase := reading.phrase(filling))) is not None:
            return value
        # Unless marks say otherwise, a grammar spells its words as they are spoken.
        return text_of(first, stop) if self.is_learned else self.language.joined(phrase.split())

    def _unreadable_slots(self, reading: Reading) -> tuple[str, ...]:
        """Returns the slots whose words are not a whole value of their type."""

        def is_refused(name: str, filling: Filling) -> bool:
            known = self.values.get(name, {})
            return filling.value is None and known.get(reading.phrase(filling), 0) is None

        return tuple(
            name
            for name, filling in reading.slots
            if any(filling[:2] == unread[:2] for unread in reading.unreadable)
            or is_refused(name, filling)
            or self._cuts_a_number(reading, filling)
        )

    def _slots_that_join_numerals(
        self, reading: Reading, groups: Sequence[WordGroup]
    ) -> tuple[str, ...]:
        """Returns the slots that make one number of two written ones, as 25 of "20, 5".

        Numerals that only need their gap closed are one number: "1 35", and "2 000".
        """
        placed = [(word, group.numeral) for group in groups for word in group.spoken]
        scales, found = self.language.scale_words(), []
        for name, (first, stop, value) in reading.slots:
            runs = groupby(placed[first:stop], key=lambda pair: pair[1])
            numerals = [(key, tuple(word for word, _ in run)) for key, run in runs]
            for (key, left), (next_key, right) in pairwise(numerals):
                if None in (key, next_key) or isinstance(value, str | dict) or right[0] in scales:
                    continue
                whole, *parts = (
                    number_value(w, self.language) for w in (left + right, left, right)
                )
                found += [name] * (whole is not None and str(whole) != "".join(map(str, parts)))
        return tuple(found)

    def _cuts_a_number(self, reading: Reading, filling: Filling) -> bool:
        """Returns whether a number beyond its slot's range was made to fit, by dropping a word.

        A word of another slot counts only in a number's usual words: "two twelve ounce" is no
        loose way to say 212.
        """
        first, stop, value = filling
        if not isinstance(value, int | float) or isinstance(value, bool):
            return False
        words, is_free = words_of(reading.words), [w.role is not Role.VALUE for w in reading.words]
        for low, high in ((max(first - 1, 0), stop), (first, stop + 1), (first, stop + 2)):
            added, span = [*is_free[low:first], *is_free[stop:high]], words[low:high]
            wider = number_value(span, self.language) if added else None
            if wider not in (None, value) and (
                all(added) or self.language.spoken_words(str(wider)) == span
            ):
                return True
        return False


def _typed_text(line: str, groups: Sequence[WordGroup]) -> TextOf:
    spans = [group.span for group in groups for _ in group.spoken]
    return lambda first, stop: line[spans[first][0] : spans[stop - 1][1]] if stop > first else ""
