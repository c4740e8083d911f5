"""The sub-networks that fill slots: lists, open classes, grammars, the library and free text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache

from semdec.errors import Place
from semdec.expressions.tree import Expression
from semdec.graphs.g.arpa_network import arpa_network
from semdec.graphs.g.expression_network import expression_network
from semdec.graphs.network import START, Network, NetworkBuilder, cost_of
from semdec.languages.entities import FREE_TEXT, entity_grammar
from semdec.languages.language import Language
from semdec.lm.new_words import NewWords
from semdec.lm.ngram.arpa import ArpaModel
from semdec.lm.slot_values import Phrase, SlotType, prefix_masses
from semdec.symbols import Action, LabelledWord, Mark, Role

_PLAIN = LabelledWord("")


class EntityNetworks:
    """Builds the sub-network of each type once, however many slots use it."""

    def __init__(self, language: Language, free_text_model: Callable[[], ArpaModel]) -> None:
        self._language = language
        self._free_text_model = free_text_model
        self._library = cache(self._library_network)
        self._of_type = cache(self._type_network)

    def compile(
        self, expression: Expression, rules: dict[str, Expression], place: Place
    ) -> Network:
        return expression_network(expression, rules, self._language, self._library, place)

    def add_slot(
        self, builder: NetworkBuilder, slot: str, slot_type: SlotType, entry: int, exit: int
    ) -> None:
        states = builder.insert(self._of_type(slot_type), exit, Mark(Action.SLOT, slot))
        builder.add_arc(entry, states[START], 0.0, Mark(Action.OPEN))

    def _library_network(self, name: str) -> Network:
        if name == FREE_TEXT:
            return _not_empty(arpa_network(self._free_text_model()))
        return self.compile(entity_grammar(name, self._language), {}, Place(name))

    def _type_network(self, slot_type: SlotType) -> Network:
        builder = NetworkBuilder()
        builder.set_final(end := builder.add_state())
        phrases = slot_type.probabilities()
        unlisted = 0.0
        if slot_type.grammar:
            grammar = _not_empty(self.compile(*slot_type.grammar, Place(slot_type.name)))
            # Drop the examples that the grammar accepts, so that the grammar computes their values.
            # An example whose value the corpus states is kept.
            phrases = {
                phrase: probability / 2
                for phrase, probability in phrases.items()
                if phrase in slot_type.stated or not grammar.accepts(phrase)
            }
            builder.add_arc(
                START, builder.insert(grammar, end)[START], cost_of(1 - sum(phrases.values()))
            )
        elif slot_type.is_open:
            unlisted = slot_type.novelty
            _add_new_values(builder, slot_type, cost_of(unlisted), end)
        add_phrases(
            builder, {phrase: p * (1 - unlisted) for phrase, p in phrases.items()}, START, end
        )
        return builder.finish()


def add_phrases(
    builder: NetworkBuilder,
    phrases: Mapping[Phrase, float],
    entry: int,
    exit: int,
    like: LabelledWord = _PLAIN,
) -> None:
    """Adds a prefix tree of the phrases, with their weights pushed, labelled as `like`."""
    mass = prefix_masses(phrases)
    branches = {prefix[:-1] for prefix in mass}
    states: dict[Phrase, int] = {(): entry}
    for prefix in mass:
        states[prefix] = builder.add_state() if prefix in branches else exit
        symbol = like._replace(
            word=prefix[-1], continues=like.role is Role.VALUE and len(prefix) > 1
        )
        cost = cost_of(mass[prefix] / mass.get(prefix[:-1], 1.0))
        builder.add_arc(states[prefix[:-1]], states[prefix], cost, symbol)
        if prefix in branches and prefix in phrases:
            builder.add_arc(states[prefix], exit, cost_of(phrases[prefix] / mass[prefix]))


def _add_new_values(builder: NetworkBuilder, slot_type: SlotType, cost: float, exit: int) -> None:
    """Paths for unseen values: unigrams of the known values' first words and later words."""
    known = list(slot_type.counts)
    first_words = Counter(phrase[0] for phrase in known)
    later_words = Counter(word for phrase in known for word in phrase[1:])
    go_on = (later_words.total() + 0.1) / (later_words.total() + len(known) + 1)
    inside = builder.add_state()
    builder.add_arc(inside, exit, cost_of(1 - go_on))
    for source, counts, source_cost in (
        (START, first_words, cost),
        (inside, later_words, cost_of(go_on)),
    ):
        # A fresh state keeps these arcs apart from the listed values that start alike.
        builder.add_arc(source, words := builder.add_state(), source_cost)
        new_words, novelty = NewWords(counts, slot_type.language), len(counts) + 1
        for word in dict.fromkeys([*counts, *new_words.words]):
            unseen = new_words.probability(word) if word in new_words.words else 0.0
            probability = (counts[word] + novelty * unseen) / (counts.total() + novelty)
            builder.add_arc(words, inside, cost_of(probability), LabelledWord(word))


def _not_empty(network: Network) -> Network:
    """The network without its paths that have no words."""
    builder = NetworkBuilder()
    builder.set_final(end := builder.add_state())
    states = builder.insert(network, end)
    wordless, waiting = {START: START}, [START]
    while waiting:
        state = waiting.pop()
        for target, cost, symbol in network.arcs[state]:
            if not isinstance(symbol, LabelledWord) and target not in wordless:
                wordless[target] = builder.add_state()
                waiting.append(target)
            after = states[target] if isinstance(symbol, LabelledWord) else wordless[target]
            builder.add_arc(wordless[state], after, cost, symbol)
    return builder.finish()
