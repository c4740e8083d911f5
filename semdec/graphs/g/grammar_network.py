"""G for the intents of one or more grammars."""

from __future__ import annotations

from collections.abc import Sequence

from semdec.errors import InputError
from semdec.expressions.tree import Choice, Expression, Grammar, sequence
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.graphs.network import Network
from semdec.symbols import Action, Mark


def grammar_network(grammars: Sequence[Grammar], entities: EntityNetworks) -> Network:
    """Returns G, in which each intent is equally likely, however many sentences it has."""
    rules: dict[str, Expression] = {}
    branches = []
    for grammar in grammars:
        if not grammar.intents:
            raise InputError(grammar.place, "there is no public rule, root rule or sentence")
        rules |= grammar.rules
        for name, expression in grammar.intents.items():
            branches.append(sequence(Mark(Action.INTENT, name), expression))
    network = entities.compile(Choice(tuple(branches)), rules, grammars[0].place)
    if not network.vocabulary:
        raise InputError(grammars[0].place, "the grammar matches no words at all")
    return network
