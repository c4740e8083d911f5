"""Choosing the intent of some words, by the network, the classifier and the sentence encoder."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from semdec.acceptance.fitted import least_probability
from semdec.acceptance.rules import is_off
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.acceptance.wording.evidence import Closeness, Likeness
from semdec.acceptance.wording.objections import Objection, objection_to
from semdec.acceptance.wording.outline import places_of, slot_unit
from semdec.data_prep.corpus import OUT_OF_SCOPE
from semdec.decode.options import SearchOptions
from semdec.decode.text.parses import Parse, Parses
from semdec.decode.text.search import TextSearch, WordGroups
from semdec.decode.text.task_check import NETWORK_VOTE
from semdec.decode.text.verdict import OUT_OF_SCOPE_VERDICT, Verdict
from semdec.languages.entities import kind_of
from semdec.nlu.semantic_frames import Interpreter
from semdec.nlu.wording import Wording
from semdec.symbols import LabelledWord

# With these weights, the sum of the votes is about a log probability. They hold for ten examples
# an intent. As the corpus grows, the network counts for more and the encoder for less.
_ENCODER_VOTE, _CLASSIFIER_VOTE, _NETWORK_VOTE = 12.0, 0.3, 0.04
_USUAL_EXAMPLES, _GROWTH, _MOST_TRUST = 10, 0.18, 1.8
_RIVALS = 2
_NEGATED = Objection("negated")


class _Rival(NamedTuple):
    parse: Parse
    score: float
    closeness: Closeness | None
    objection: Objection | None


class IntentChoice:
    def __init__(self, search: TextSearch, interpreter: Interpreter, wording: Wording) -> None:
        self.search, self.interpreter, self.wording = search, interpreter, wording
        self.classifier_vote, self.encoder_vote = 1.0, 0.0
        self.network_vote = NETWORK_VOTE if interpreter.classifier else 1.0
        if wording.neighbours:
            self.similarities = lru_cache(maxsize=64)(wording.neighbours.similarities)
        if wording.neighbours and interpreter.classifier:
            size = fmean(map(len, wording.examples.values())) / _USUAL_EXAMPLES
            trust = min(max(size, 1) ** _GROWTH, _MOST_TRUST)
            self.classifier_vote = _CLASSIFIER_VOTE * trust**0.5
            self.network_vote = _NETWORK_VOTE * trust**2
            self.encoder_vote = _ENCODER_VOTE / trust**2

    def verdict(self, groups: WordGroups, options: SearchOptions) -> Verdict:
        return _Sentence(self, groups, options).verdict()


class _Sentence:
    def __init__(self, choice: IntentChoice, groups: WordGroups, options: SearchOptions) -> None:
        self._choice, self._interpreter, self._wording = choice, choice.interpreter, choice.wording
        self._groups, self._options = groups, options
        self._parses = Parses(choice.search, choice.interpreter, choice.wording, groups, options)
        self._plain = [LabelledWord(word) for word in self._parses.words]
        self._as_said = self._wording.outline(self._plain)

    def verdict(self) -> Verdict:
        path, cost = self._choice.search.best_path(self._groups, self._options)
        as_said = self._wording.intents_with(self._as_said)
        if cost == math.inf or OUT_OF_SCOPE in as_said:
            return OUT_OF_SCOPE_VERDICT
        own = self._parses.read(path).intent
        is_plain = own in self._wording.examples and self._options.intents is None
        first = self._parses.under(own, (path, cost) if is_plain else None) if own else None
        if first and self._needs_no_weighing(first):
            return Verdict(first.path, 1.0, first.cost)
        labelled = (first.reading if first else self._parses.read(path)).words
        # The votes are of little use for finding those, since free text may sound like any intent.
        carried = self._wording.carried_by(self._as_said)[:_RIVALS]
        others = dict.fromkeys([*as_said, *self._likeliest(labelled), *carried, OUT_OF_SCOPE])
        parses = [first, *(self._parses.under(other) for other in others if other != own)]
        rivals = sorted(map(self._rival, filter(None, parses)), key=lambda rival: -rival.score)
        return self._decided(rivals) if rivals else OUT_OF_SCOPE_VERDICT

    def _decided(self, rivals: list[_Rival]) -> Verdict:
        options, rejects = self._options, self._options.leniency < math.inf
        # "Start the timer" is nearest to "stop the timer", but may mean some other intent.
        viable = [own for own in rivals if not (rejects and _rules_out(own))] or rivals
        # An example's whole carrier phrase outweighs whatever its free text sounds like.
        viable = [own for own in viable if self._is_carried(own.parse)] or viable
        chosen, counter = viable[0], [own for own in viable if own.parse.intent == OUT_OF_SCOPE]
        if counter and _is_as_near(counter[0], chosen):
            return OUT_OF_SCOPE_VERDICT
        parse, scope = chosen.parse, self._wording.scope
        profile = self._wording.profile(parse.intent)
        likeness = Likeness.of(parse.outline, profile, chosen.closeness)
        is_example = parse.outline.units in profile.templates and self._knows_values(parse)
        in_scope = 1.0 if is_example else scope.probability(likeness)
        on = [own for own in viable if not is_off(own.parse.intent, options.intents)]
        share = 1 / sum(math.exp(own.score - chosen.score) for own in on) if chosen in on else 1.0
        objection, least = (
            chosen.objection,
            least_probability(scope.threshold, options.min_confidence, options.leniency),
        )
        if objection:
            in_scope = min(in_scope, THRESHOLDS.objected_probability)
        if objection is None and in_scope < min(least, THRESHOLDS.near_probability):
            objection = Objection("out_of_scope")
        telling = rivals if self._as_said.forbids else rivals[:1]
        if objection and any(own.objection == _NEGATED for own in telling):
            objection = _NEGATED
        return Verdict(
            parse.path,
            in_scope * share,
            parse.cost,
            objection if rejects else None,
            self._is_seamless(parse),
            self._has_new_value(parse),
            None if is_example else likeness,
        )

    def _is_carried(self, parse: Parse) -> bool:
        is_example = parse.outline.units in self._wording.profile(parse.intent).templates
        return is_example and parse.reading.has_free_text and bool(parse.outline.keys)

    def _needs_no_weighing(self, parse: Parse) -> bool:
        """Whether it is one intent's example or, if there is no other intent, pieces of them."""
        profile, wording = self._wording.profile(parse.intent), self._wording
        if parse.intent == OUT_OF_SCOPE or not self._knows_values(parse):
            return False
        if len(wording.examples) > 1:
            return wording.intents_with(parse.outline) == [parse.intent]
        is_pieced = profile.bigrams.issuperset(parse.outline.bigrams)
        return is_pieced and not objection_to(parse.outline, profile, wording.facts)

    def _likeliest(self, labelled: Sequence[LabelledWord]) -> list[str]:
        if not self._interpreter.classifier:
            return []
        scores = self._votes(self._plain, labelled)
        return sorted(scores, key=lambda intent: -scores[intent])[:_RIVALS]

    def _votes(
        self, embedded: Sequence[LabelledWord], labelled: Sequence[LabelledWord]
    ) -> dict[str, float]:
        classifier, neighbours = self._interpreter.classifier, self._wording.neighbours
        # A tagger bends its labels to the intent that it is told, so they are no evidence of that.
        if tagger := self._interpreter.tagger:
            classifier, labelled = tagger.plain_classifier, self._plain
        scores = classifier.scores(labelled) if classifier else {}
        weight = self._choice.classifier_vote
        votes = {intent: weight * scores.get(intent, 0.0) for intent in self._wording.examples}
        if neighbours and classifier:
            near = neighbours.scores(self._choice.similarities(self._wording.text(embedded)))
            pairs = zip(votes.items(), near.tolist(), strict=True)
            votes = {name: own + self._choice.encoder_vote * n for (name, own), n in pairs}
        lead, intents = THRESHOLDS.switched_off_lead, self._options.intents
        return {name: own - lead * is_off(name, intents) for name, own in votes.items()}

    def _rival(self, parse: Parse) -> _Rival:
        wording, labelled, closeness = self._wording, parse.reading.words, None
        if wording.neighbours:
            closeness = wording.closeness(
                self._choice.similarities(wording.text(labelled)), parse.intent
            )
        profile = wording.profile(parse.intent)
        objection = objection_to(parse.outline, profile, wording.facts)
        if objection is None and self._hides_negation(parse):
            objection = _NEGATED
        if objection is None and (amounts := self._in_other_units(parse)):
            objection = Objection("unknown_value", amounts)
        score = (
            self._votes(labelled, labelled)[parse.intent] - self._choice.network_vote * parse.cost
        )
        return _Rival(parse, score, closeness, objection)

    def _unknown_values(self, parse: Parse) -> list[str]:
        """The slots with no list or type that have one."""
        return [
            name
            for name, filling in parse.reading.slots
            if self._wording.slots.get(name) in ("growing", "settled")
            and parse.reading.phrase(filling) not in self._interpreter.values.get(name, ())
        ]

    def _knows_values(self, parse: Parse) -> bool:
        return not self._unknown_values(parse)

    def _has_new_value(self, parse: Parse) -> bool:
        return any(self._wording.slots[name] == "settled" for name in self._unknown_values(parse))

    def _hides_negation(self, parse: Parse) -> bool:
        """A slot that takes new values could take the "don't" before a command."""
        as_said = self._as_said
        is_lost = as_said.forbids and as_said.negation in (0, 1) and not parse.outline.forbids
        return is_lost and not self._knows_values(parse)

    def _in_other_units(self, parse: Parse) -> tuple[str, ...]:
        """The slots of amounts that name no currency, but have a new word after them."""
        language, reading, outline = self._interpreter.language, parse.reading, parse.outline
        names = {word for words in language.currencies().values() for word in words}
        bare = {
            own[:2]
            for entity, own in reading.entities
            if kind_of(entity) == "money" and names.isdisjoint(reading.phrase(own).split())
        }
        before_new = {
            outline.bigrams[n][0] for n in self._wording.profile(parse.intent).novel(outline)
        }
        units = (slot_unit(name) for name, own in reading.slots if own[:2] in bare)
        return tuple(unit for unit in units if unit in before_new)

    def _is_seamless(self, parse: Parse) -> bool:
        outline, known = parse.outline, self._wording.profile(parse.intent).bigrams
        joins = places_of(outline.language.phrasing().conjunctions, outline.units)
        return all(known.issuperset(outline.bigrams[first : stop + 1]) for first, stop in joins)


def _rules_out(rival: _Rival) -> bool:
    """Other objections mean that the intent was meant, but that the command cannot be obeyed."""
    reasons = ("negated",) if rival.parse.intent == OUT_OF_SCOPE else ("negated", "out_of_scope")
    return rival.objection is not None and rival.objection.reason in reasons


def _is_as_near(counter: _Rival, chosen: _Rival) -> bool:
    """Counter-examples have little in common, so one near one outweighs a vote."""
    if counter.closeness and chosen.closeness and counter is not chosen:
        return counter.closeness.nearest >= chosen.closeness.nearest
    return counter is chosen
