"""Choosing among G's labelled paths for some words, by the votes of the intent classifiers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from semdec.data_prep.corpus import OUT_OF_SCOPE
from semdec.decode.proposals import Path
from semdec.decode.rescoring.free_text import carried_spans, with_free_text_whole, with_words
from semdec.decode.text.search import ungrouped
from semdec.decode.text.typed import TypedSearch
from semdec.graphs.network import Network
from semdec.nlu.intent.votes import Votes
from semdec.nlu.reading import Reading, read_path
from semdec.nlu.semantic_frames import Interpreter, WordGroup, is_off
from semdec.nlu.wording.likeness import Closeness, Likeness
from semdec.nlu.wording.outline import slot_unit
from semdec.options import SearchOptions
from semdec.symbols import UNKNOWN_VOCABULARY, Action, LabelledWord, Mark, Role, Symbol, words_of

_RIVALS = 2
"""How many intents the classifiers may put up against the path's own."""
_MOST_FREE_TEXT_SPANS = 6
_SWITCHED_OFF_COST = 2.0
_HANDICAP, _HANDICAP_A_WORD = 14.0, 3.0
"""G's head start over a bag of words, in nats: the first or, if less, the second for each word."""


class Parse(NamedTuple):
    """One command: a labelled path, and what was measured of its words."""

    symbols: tuple[Symbol, ...]
    groups: tuple[WordGroup, ...]
    cost: float
    """Its cost in G, which is infinite if G has no such path."""
    intent: str | None = None
    likeness: Likeness | None = None
    intent_share: float = 1.0
    excess_cost: float = -math.inf
    reverses_likeliest: bool = False

    @classmethod
    def of(cls, path: Path) -> Parse:
        cost = path.graph_cost if path.is_whole else math.inf
        return cls(path.symbols, path.groups, cost, path.meaning.intent)


class _Rival(NamedTuple):
    parse: Parse
    score: float
    """About a log probability."""


class Labeller:
    def __init__(
        self, network: Network, interpreter: Interpreter, typed: TypedSearch, keeps_labels: bool
    ) -> None:
        """With `keeps_labels`, it only names the intent of a path that has none."""
        self._interpreter, self._wording = interpreter, interpreter.wording
        self._search = typed.search
        self._vocabulary, self._keeps_labels = network.vocabulary, keeps_labels
        self._votes = Votes(interpreter.classifier, interpreter.wording, interpreter.tagger)

    def parse(self, path: Path, options: SearchOptions) -> Parse:
        """Returns the best labelled path that has this one's words. It is often this one."""
        if not (path.is_whole and self._interpreter.is_learned):
            return Parse.of(path)
        return self._best(path, options)._replace(excess_cost=self._excess_cost(path, options))

    def _best(self, path: Path, options: SearchOptions) -> Parse:
        reading = self._read(path.symbols)
        intents = [reading.intent] if reading.intent else []
        first = self._label_as(intents[0], path, options, is_costed=False) if intents else None
        if first and self._needs_no_votes(first, reading):
            return first
        intents += self._rival_intents(self._read(first.symbols) if first else reading)
        parses = (self._label_as(intent, path, options) for intent in dict.fromkeys(intents))
        rivals = [self._score(parse, options) for parse in parses if parse]
        chosen = self._choose(rivals, options) if rivals else Parse.of(path)
        if not (first and self._keeps_labels):
            return chosen
        # The votes then tell only whether the words are in scope, under whichever intent.
        is_reversed = first.likeness and first.likeness.reverses
        return first if is_reversed else first._replace(likeness=chosen.likeness)

    def _needs_no_votes(self, parse: Parse, reading: Reading) -> bool:
        """Returns whether the path's intent stands without a vote, as an example's does."""
        if not (self._wording and (likeness := parse.likeness)):
            return reading.has_free_text or any(w.role is Role.CONCEPT for w in reading.words)
        if parse.intent == OUT_OF_SCOPE or likeness.has_new_value:
            return False
        if len(self._wording.examples) > 1:
            return self._wording.intents_with(likeness.outline) == [parse.intent]
        return likeness.is_example

    def _rival_intents(self, reading: Reading) -> list[str]:
        plain = [LabelledWord(word.word) for word in reading.words]
        votes = self._votes.of(reading.words, embedded=plain)
        likeliest = sorted(votes, key=votes.__getitem__, reverse=True)[:_RIVALS]
        if not (wording := self._wording):
            return likeliest
        as_said = wording.outline(plain)
        if OUT_OF_SCOPE in (with_example := wording.intents_with(as_said)):
            return [OUT_OF_SCOPE]
        # Free text may sound like any intent, so the votes are of little use in finding those.
        return [*with_example, *likeliest, *wording.carried_by(as_said)[:_RIVALS], OUT_OF_SCOPE]

    def _score(self, parse: Parse, options: SearchOptions) -> _Rival:
        words, intent = self._read(parse.symbols).words, parse.intent or ""
        score = self._votes.of(words).get(intent, 0.0) - self._votes.network_weight * parse.cost
        if parse.likeness:
            parse = parse._replace(likeness=parse.likeness.at(self._votes.closeness(words, intent)))
        return _Rival(parse, score - _SWITCHED_OFF_COST * is_off(intent, options.intents))

    def _choose(self, rivals: list[_Rival], options: SearchOptions) -> Parse:
        rivals.sort(key=lambda rival: -rival.score)
        likeliest = rivals[0].parse.likeness
        # "Start the timer" is nearest to "stop the timer", but may mean some other intent.
        if options.leniency < math.inf:
            rivals = [rival for rival in rivals if not _is_ruled_out(rival.parse)] or rivals
        # An example's whole carrier phrase outweighs whatever its free text sounds like.
        rivals = [rival for rival in rivals if _is_carried(rival.parse)] or rivals
        best = rivals[0]
        # Counter-examples have little in common, so one that is near outweighs a vote.
        for counter in (rival.parse for rival in rivals if rival.parse.intent == OUT_OF_SCOPE):
            if _nearness(counter) >= _nearness(best.parse) and _nearness(counter) > 0:
                return counter
        on = [rival for rival in rivals if not is_off(rival.parse.intent, options.intents)]
        total = sum(math.exp(rival.score - best.score) for rival in on)
        return best.parse._replace(
            intent_share=1 / total if best in on else 1.0,
            reverses_likeliest=bool(likeliest and likeliest.reverses),
        )

    def _label_as(
        self, intent: str, path: Path, options: SearchOptions, is_costed: bool = True
    ) -> Parse | None:
        """Returns the best way to label the words under an intent, or None if there is none."""
        wording, proposed = self._wording, self._read(path.symbols).intent
        if wording and intent not in wording.examples:
            return None
        symbols, cost = list(path.symbols), path.graph_cost
        # Only a typed path's cost is G's alone, with nothing for silences or switched-off intents.
        is_typed = not any(group.times for group in path.groups) and options.intents is None
        if proposed and (proposed != intent or (is_costed and not is_typed)):
            found, cost = self._search.best_path([g.spoken for g in path.groups], options, intent)
            symbols = symbols if proposed == intent else found
        if cost == math.inf:
            return None
        if not proposed:
            symbols = [Mark(Action.INTENT, intent), *symbols]
        if not wording:
            return Parse(tuple(symbols), path.groups, cost, intent)
        ways = [symbols] if self._keeps_labels else self._labellings(symbols, intent, options)
        parses = (
            Parse(tuple(way), path.groups, cost, intent, self._likeness(way, intent))
            for way in ways
        )
        first = next(parses)
        if not first.likeness or first.likeness.has_template:
            return first
        templates = {
            len(parse.likeness.outline.units): parse
            for parse in reversed(list(parses))
            if parse.likeness and parse.likeness.has_template
        }
        return templates[max(templates)] if templates else first

    def _labellings(
        self, symbols: list[Symbol], intent: str, options: SearchOptions
    ) -> Iterator[list[Symbol]]:
        """Yields the path with the tagger's labels, and then with other spans as its free text."""
        interpreter, wording, words = self._interpreter, self._wording, words_of(symbols)
        assert wording
        if wording.has_free_text(intent):
            symbols = with_free_text_whole(symbols, partial(self._is_carrier, intent))
        if tagger := interpreter.tagger:
            labelled, _ = tagger.parser.label(words, intent)
            tagged = tagger.path(labelled, symbols, interpreter.values, interpreter.language)
            if tagged and wording.may_have(intent, wording.outline(labelled).slots):
                symbols = tagged
        yield symbols
        # G is shown an example's own value in the free text's place, which cannot mislead it.
        for name, values in interpreter.values.items():
            if wording.slots.get(name) != "free text" or not values:
                continue
            known = next(iter(values)).split()
            spans = carried_spans(words, slot_unit(name), wording.profiles[intent])
            for first, stop in islice(spans, _MOST_FREE_TEXT_SPANS):
                groups, end = ungrouped([*words[:first], *known, *words[stop:]]), first + len(known)
                found, _ = self._search.best_path(groups, options, intent)
                if any(
                    (slot, *at[:2]) == (name, first, end) for slot, at in self._read(found).slots
                ):
                    yield with_words(found, first, end, words[first:stop])

    def _is_carrier(self, intent: str, word: str) -> bool:
        assert self._wording
        small, phrasing = self._wording.language.small_words(), self._wording.language.phrasing()
        is_small = word in small.anywhere or word in phrasing.prepositions | phrasing.conditions
        is_closing = any(word == phrase[0] for phrase in small.closings)
        return is_small or is_closing or word in self._wording.profiles[intent].words

    def _likeness(self, symbols: Sequence[Symbol], intent: str) -> Likeness:
        wording, reading = self._wording, self._read(symbols)
        assert wording
        new = [
            kind
            for name, filling in reading.slots
            if (kind := wording.slots.get(name)) in ("growing", "settled")
            and reading.phrase(filling) not in self._interpreter.values.get(name, ())
        ]
        outline = wording.outline(reading.words)
        may_hide = new or any(unit in wording.facts.free_text for unit in outline.units[:1])
        plain = [LabelledWord(word.word) for word in reading.words]
        as_said = wording.outline(plain) if may_hide else outline
        hides = as_said.forbids and as_said.negation in (0, 1) and not outline.forbids
        return Likeness(
            outline,
            wording.profiles[intent],
            wording.facts,
            Closeness(),
            bool(new),
            "settled" in new,
            hides,
        )

    def _excess_cost(self, path: Path, options: SearchOptions) -> float:
        """Returns G's cost above a bag of words', or -inf if other evidence judges the path."""
        is_viterbi_path = any(group.times for group in path.groups) and not path.match
        if self._wording or is_viterbi_path:
            return -math.inf
        sizes = (
            len(self._vocabulary) if w in self._vocabulary else UNKNOWN_VOCABULARY
            for w in path.words
        )
        handicap = min(_HANDICAP, _HANDICAP_A_WORD * (len(path.groups) + 1))
        return path.graph_cost - sum(math.log(size) + options.leniency for size in sizes) - handicap

    def _read(self, symbols: Sequence[Symbol]) -> Reading:
        return read_path(symbols, self._interpreter.language)


def _nearness(parse: Parse) -> float:
    """Returns the cosine with the intent's nearest example, or 1 if it is an example."""
    likeness = parse.likeness
    return max(likeness.closeness.nearest, likeness.has_template) if likeness else 0.0


def _is_ruled_out(parse: Parse) -> bool:
    likeness = parse.likeness
    return bool(
        likeness and (likeness.reverses or (likeness.lacks_carrier and not likeness.has_template))
    )


def _is_carried(parse: Parse) -> bool:
    likeness = parse.likeness
    if not (likeness and likeness.has_template and likeness.outline.keys):
        return False
    return any(slot in likeness.facts.free_text for slot in likeness.outline.slots)
