"""G for the first of two stages: an n-gram of plain words, with or without classes."""

from __future__ import annotations

from semdec.build_options import BuildOptions, Classes
from semdec.data_prep.corpus import Corpus
from semdec.graphs.arpa_network import arpa_network
from semdec.graphs.entity_networks import EntityNetworks
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.lm.slot_values import SlotType
from semdec.lm.tokens import Token
from semdec.lm.word_classes import class_name, class_sentences, listed_words
from semdec.lm.word_ngram import train_ngram


def word_network(
    corpus: Corpus, types: dict[str, SlotType], entities: EntityNetworks, options: BuildOptions
) -> Network:
    """Whatever its classes, it has every word that the types have in a one-stage network."""
    classes = {slot: t for slot, t in types.items() if _is_class(t, options.classes)}
    fillers: dict[str, Network] = {}
    vocabulary: set[str] = set()
    for slot_type in dict.fromkeys(types.values()):
        values = _values_network(slot_type, entities)
        if slot_type in classes.values():
            fillers[class_name(slot_type)] = values
            vocabulary.update([class_name(slot_type)], listed_words(slot_type))
        else:
            vocabulary |= values.vocabulary
    sentences = class_sentences(corpus, classes)
    ngram = train_ngram(sentences, options.order, options.word_smoothing, vocabulary)
    return _with_classes_filled(arpa_network(ngram.arpa()), fillers)


def _is_class(slot_type: SlotType, classes: Classes) -> bool:
    return classes == "all" or (classes == "lookups" and not slot_type.is_open)


def _values_network(slot_type: SlotType, entities: EntityNetworks) -> Network:
    """Without marks, so that the first stage tells the second nothing but words."""
    builder = NetworkBuilder()
    builder.set_final(end := builder.add_state())
    entities.add_slot(builder, slot_type.name, slot_type, START, end)
    builder.arcs = [
        (source, target, cost, symbol if isinstance(symbol, Token) else None)
        for source, target, cost, symbol in builder.arcs
    ]
    return builder.finish()


def _with_classes_filled(network: Network, fillers: dict[str, Network]) -> Network:
    """A class is written once for each state that follows it."""
    builder = NetworkBuilder.with_states_of(network)
    entries: dict[tuple[str, int], int] = {}
    for state, arcs in enumerate(network.arcs):
        for target, cost, symbol in arcs:
            if isinstance(symbol, Token) and (name := symbol.word) in fillers:
                if (name, target) not in entries:
                    entries[name, target] = builder.insert(fillers[name], target)[START]
                builder.add_arc(state, entries[name, target], cost)
            else:
                builder.add_arc(state, target, cost, symbol)
    return builder.finish()
