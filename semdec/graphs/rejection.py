"""The paths that compete with a network for speech that is not a command."""

from __future__ import annotations

from semdec.data_prep.grammar.expression import Action, Mark
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.lm.tokens import GARBAGE, Token

GARBAGE_COST = 3.0
"""Of each phone of garbage."""
P = dict(reject=0.0, abandon=8.0, stray_entry=3.0, stray=1.0)


def with_rejection(network: Network) -> Network:
    """Its tokens start with the network's own, in their order."""
    builder = NetworkBuilder(network.tokens)
    before, done, after, rejected = (builder.add_state() for _ in range(4))
    states = builder.insert(network, done)
    builder.add_arc(START, states[START], 0.0)
    for state in (done, after, rejected):
        builder.set_final(state)

    for source, loop in ((START, before), (done, after)):
        builder.add_arc(source, loop, P["stray_entry"] + GARBAGE_COST + P["stray"], GARBAGE)
        builder.add_arc(loop, loop, GARBAGE_COST + P["stray"], GARBAGE)
    builder.add_arc(before, states[START], 0.0)

    reject = Mark(Action.REJECT)
    builder.add_arc(START, rejected, P["reject"], reject)
    builder.add_arc(rejected, rejected, GARBAGE_COST, GARBAGE)
    word_ends = {
        arc.target for arcs in network.arcs for arc in arcs if isinstance(arc.symbol, Token)
    }
    for state in sorted(word_ends):
        builder.add_arc(states[state], rejected, P["abandon"], reject)
    return builder.finish()
