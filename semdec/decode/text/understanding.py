"""From the words of an utterance, typed or heard, to the commands in it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from semdec.acceptance.fitted import least_probability
from semdec.acceptance.outcomes import at_least, nearest_to, refused
from semdec.acceptance.rules import loses_to_bag_of_words
from semdec.acceptance.wording.outline import Mood, is_slot, places_of, without_padding
from semdec.decode.options import SearchOptions
from semdec.decode.text.intent_choice import IntentChoice
from semdec.decode.text.search import TextSearch, WordGroups
from semdec.decode.text.task_check import TaskCheck
from semdec.decode.text.verdict import OUT_OF_SCOPE_VERDICT, Verdict
from semdec.graphs.network import Network
from semdec.languages.language import Language
from semdec.nlu.semantic_frames import Interpreter
from semdec.results import Result, Slot, Value
from semdec.symbols import LabelledWord, Symbol

Places = Sequence[int]
"""Of groups of words."""
Framer = Callable[[Places, list[Symbol]], Result]
"""Gives the result of a path that has the words at those places."""

_MOST_JOINS = 6
_MOST_CORRECTED = 8


class Understander:
    def __init__(self, network: Network, interpreter: Interpreter, search: TextSearch) -> None:
        self._network, self._search, self.interpreter = network, search, interpreter
        self.task_check = TaskCheck(search, interpreter)
        wording = interpreter.wording
        choose = IntentChoice(search, interpreter, wording).verdict if wording else self._by_network
        self.verdict = lru_cache(maxsize=256)(choose)

    @property
    def takes_clauses(self) -> bool:
        """A learned model of version 1 could not tell a clause from any other words."""
        return bool(self.interpreter.wording) or not self.interpreter.is_learned

    def understand(
        self, groups: WordGroups, options: SearchOptions, frame: Framer, is_guess: bool = False
    ) -> Result:
        """The confidence is that of the frames, given the words.

        `is_guess` is for an open transcript, in which a new value may be a mishearing.
        """
        utterance = _Utterance(self, tuple(map(tuple, groups)), options, frame, is_guess)
        everything = range(len(groups))
        return (
            utterance.commands(everything) if self.takes_clauses else utterance.command(everything)
        )

    def least_probability(self, options: SearchOptions) -> float:
        if wording := self.interpreter.wording:
            return least_probability(
                wording.scope.threshold, options.min_confidence, options.leniency
            )
        return options.min_confidence or 0.0

    def _by_network(self, groups: WordGroups, options: SearchOptions) -> Verdict:
        path, cost = self._search.best_path(groups, options)
        # Only a learned model is held against a bag of words: any sentence of a grammar is
        # accepted, however unlikely.
        if cost == math.inf or (
            self.interpreter.is_learned
            and loses_to_bag_of_words(cost, groups, self._network.vocabulary, options.leniency)
        ):
            return OUT_OF_SCOPE_VERDICT
        path = self.task_check.checked(path, options, groups)
        return Verdict(path, self.task_check.probability(path, options))


@dataclass(frozen=True)
class _Utterance:
    understander: Understander
    groups: tuple[tuple[str, ...], ...]
    options: SearchOptions
    frame: Framer
    is_guess: bool

    def commands(self, places: Places, join: Places = ()) -> Result:
        """`join` is a conjunction before them, which the result's words begin with."""
        whole = self.command(places, join)
        if whole.status == "ok" and not self._may_be_several(places):
            return whole
        for first, stop in self._found(self._language.phrasing().conjunctions, places):
            parts = places[:first], places[stop:]
            if whole.intent and sum(map(self._cost, parts)) >= self._cost(places):
                continue
            if (
                self._is_clause(places[stop:])
                and (head := self.command(places[:first], join)).intent
            ):
                rest = self.commands(places[stop:], places[first:stop])
                # One intent that takes it all is one command, only wordy.
                if rest.intent and not (head.intent == rest.intent == whole.intent):
                    both = _joined(head, rest)
                    if (both.confidence or 0.0) >= (whole.confidence or 0.0):
                        return self._judged(both)
        return whole if whole.status == "ok" else self._corrected(places, join) or whole

    def command(self, places: Places, join: Places = ()) -> Result:
        places, verdict = self._verdict(places)
        lead = [LabelledWord(word) for n in join for word in self.groups[n]]
        if not verdict.path:
            plain = [LabelledWord(word) for n in places for word in self.groups[n]]
            return refused(self.frame([*join, *places], [*lead, *plain]), "out_of_scope")
        result = self.frame([*join, *places], [*lead, *verdict.path])
        if objection := verdict.objection:
            if objection.reason in ("negated", "out_of_scope") or result.reason == "intent_off":
                return refused(result, objection.reason)
            unknown = [unit[1:-1] for unit in objection.slots]
            return refused(result, objection.reason, nearest_to(result, unknown))
        if self.is_guess and verdict.has_new_value:
            return refused(result, "unknown_value")
        if result.status == "ok":
            return self._judged(replace(result, confidence=verdict.probability))
        is_meant = verdict.probability >= self.understander.least_probability(self.options)
        return result if is_meant else refused(result, "low_confidence", result.nearest)

    def _judged(self, result: Result) -> Result:
        return at_least(result, self.understander.least_probability(self.options))

    def _verdict(self, places: Places) -> tuple[Places, Verdict]:
        """Also gives the places that it is of, which may leave out greetings and politeness."""
        verdict = self.understander.verdict(tuple(self.groups[n] for n in places), self.options)
        interpreter = self.understander.interpreter
        # Typed text must be exactly a grammar's sentence, as the standards say.
        if verdict.objection and (
            (interpreter.wording and verdict.path) or (self.is_guess and not interpreter.is_learned)
        ):
            for kept in self._unpadded(places):
                groups = tuple(self.groups[n] for n in kept)
                if not (own := self.understander.verdict(groups, self.options)).objection:
                    return kept, own
        return places, verdict

    def _cost(self, places: Places) -> float:
        return self._verdict(places)[1].cost

    def _unpadded(self, places: Places) -> Iterator[Places]:
        """With less and less of the padding, since the network may have some of it."""
        core = without_padding(self._texts(places), self._language)
        for first in range(core[0] + 1)[-_MOST_CORRECTED:]:
            yield from dict.fromkeys(
                tuple(places[n] for n in (*range(first, core[0]), *tail))
                for tail in (range(core[0], len(places)), core)
            )

    def _may_be_several(self, places: Places) -> bool:
        """Of words that make one command. A statement tells a story, whose parts are no orders."""
        verdict = self._verdict(places)[1]
        is_story = verdict.likeness and verdict.likeness.outline.mood is Mood.STATEMENT
        return not (verdict.is_seamless or is_story)

    def _is_clause(self, places: Places) -> bool:
        """The end of "turn on the kitchen and bedroom lights" only leans on its beginning."""
        likeness = self._verdict(places)[1].likeness
        if likeness is None or not likeness.outline.units:
            return True
        first, phrasing = likeness.outline.units[0], self._language.phrasing()
        return not (is_slot(first) or first in phrasing.determiners | phrasing.prepositions)

    def _corrected(self, places: Places, join: Places) -> Result | None:
        """The words after "no" replace some before it, if only one meaning comes of that."""
        marks = self._found(self._language.phrasing().corrections, places)
        if len(marks) != 1:
            return None
        before, after = places[: marks[0][0]], places[marks[0][1] :]
        earlier = self.command(before)
        meant = earlier.commands[0] if earlier.status == "ok" else earlier.nearest
        # A correction of a value does not take back a question or a condition.
        if meant is None or earlier.reason == "stray_words":
            return None
        cuts = range(len(before))[-_MOST_CORRECTED:]
        repairs = [
            own
            for own in (self.command([*before[:cut], *after], join) for cut in cuts)
            if own.status == "ok"
            and own.intent == meant.intent
            and {s.name for s in own.slots} >= {s.name for s in meant.slots}
            and _values(own.slots) != _values(meant.slots)
        ]
        if not repairs or any(_values(own.slots) != _values(repairs[0].slots) for own in repairs):
            return None
        # "No, to checking" must change a value, not add one.
        if len(repairs[0].slots) > len(meant.slots) or not meant.slots:
            return None
        return max(repairs, key=lambda own: own.confidence or 0.0)

    def _found(self, phrases: frozenset[tuple[str, ...]], places: Places) -> list[tuple[int, int]]:
        """Those with words on both sides, unless there are so many that this is no command."""
        found = places_of(phrases, self._texts(places))
        inner = [(first, stop) for first, stop in found if first > 0 and stop < len(places)]
        return inner if len(inner) <= _MOST_JOINS else []

    def _texts(self, places: Places) -> list[str]:
        return [" ".join(self.groups[n]) for n in places]

    @property
    def _language(self) -> Language:
        return self.understander.interpreter.language


def _values(slots: Sequence[Slot]) -> list[tuple[str, Value]]:
    return [(slot.name, slot.value) for slot in slots]


def _joined(head: Result, rest: Result) -> Result:
    """A typed result's text is the whole line already."""
    is_spoken = head.words[0].start is not None
    return replace(
        head,
        text=f"{head.text} {rest.text}" if is_spoken else head.text,
        confidence=(head.confidence or 0.0) * (rest.confidence or 0.0),
        words=head.words + rest.words,
        _later_commands=rest.commands,
    )
