"""G for the first of two stages: an n-gram of plain words, with or without classes."""

from __future__ import annotations

from functools import cache

from semdec.data_prep.corpus import Corpus
from semdec.graphs.g.arpa_network import arpa_network
from semdec.graphs.g.entity_networks import EntityNetworks, add_phrases
from semdec.graphs.network import START, Network, NetworkBuilder, cost_of
from semdec.lm.choices import Classes, WordSmoothing
from semdec.lm.ngram.word_classes import WordClass, class_name, class_sentences, word_class
from semdec.lm.ngram.word_ngram import train_ngram
from semdec.lm.slot_values import SlotType
from semdec.symbols import LabelledWord

Filler = WordClass | Network


def word_network(
    corpus: Corpus,
    types: dict[str, SlotType],
    entities: EntityNetworks,
    order: int,
    which_classes: Classes,
    smoothing: WordSmoothing,
) -> Network:
    """Returns G. It has every word of the slot types, to compare fairly with one stage."""
    classes = {slot: t for slot, t in types.items() if _is_class(t, which_classes)}
    fillers: dict[str, Filler] = {}
    vocabulary: set[str] = set()
    for slot_type in dict.fromkeys(types.values()):
        members = word_class(slot_type)
        filler = _grammar_network(slot_type, entities) if slot_type.grammar else members
        if slot_type in classes.values():
            fillers[class_name(slot_type)] = filler
            vocabulary.update([class_name(slot_type)], members.vocabulary)
        else:
            vocabulary.update(filler.vocabulary)
    sentences = class_sentences(corpus, classes)
    ngram = train_ngram(sentences, order, smoothing, vocabulary)
    return _with_classes_filled(arpa_network(ngram.arpa()), fillers)


def _is_class(slot_type: SlotType, classes: Classes) -> bool:
    return classes == "all" or (classes == "lookups" and not slot_type.is_open)


def _grammar_network(slot_type: SlotType, entities: EntityNetworks) -> Network:
    """Returns a type's grammar without marks, so that the second stage gets only words."""
    builder = NetworkBuilder()
    builder.set_final(end := builder.add_state())
    entities.add_slot(builder, slot_type.name, slot_type, START, end)
    builder.arcs = [
        (source, target, cost, symbol if isinstance(symbol, LabelledWord) else None)
        for source, target, cost, symbol in builder.arcs
    ]
    return builder.finish()


def _with_classes_filled(network: Network, fillers: dict[str, Filler]) -> Network:
    """Replace each class arc by the class's values, with one copy for each target state.

    The loop for unseen values has only one copy, to save arcs, so the history before it is lost.
    """
    builder = NetworkBuilder.with_states_of(network)
    # Only the state with no history has an arc for every class, and no arc to back off by.
    no_history = next(arcs for arcs in network.arcs if all(arc.symbol for arc in arcs))
    after_alone = {arc.symbol: arc.target for arc in no_history}

    @cache
    def values(name: str, exit: int) -> int:
        filler = fillers[name]
        if isinstance(filler, Network):
            return builder.insert(filler, exit)[START]
        add_phrases(builder, filler.phrases, entry := builder.add_state(), exit)
        if filler.words:
            builder.add_arc(entry, new_values(name), cost_of(filler.unlisted))
        return entry

    @cache
    def new_values(name: str) -> int:
        members = fillers[name]
        assert isinstance(members, WordClass)
        return _add_new_values(builder, members, after_alone[LabelledWord(name)])

    for state, arcs in enumerate(network.arcs):
        for target, cost, symbol in arcs:
            if isinstance(symbol, LabelledWord) and symbol.word in fillers:
                builder.add_arc(state, values(symbol.word, target), cost)
            else:
                builder.add_arc(state, target, cost, symbol)
    return builder.finish()


def _add_new_values(builder: NetworkBuilder, members: WordClass, exit: int) -> int:
    entry, after_word = builder.add_state(), builder.add_state()
    for word, probability in members.words.items():
        builder.add_arc(
            entry, after_word, cost_of(probability / members.unlisted), LabelledWord(word)
        )
    builder.add_arc(after_word, entry, cost_of(members.go_on))
    builder.add_arc(after_word, exit, cost_of(1 - members.go_on))
    return entry
