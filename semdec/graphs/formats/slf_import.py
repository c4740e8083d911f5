"""HTK's Standard Lattice Format: its lines, and the word network that they make."""

from __future__ import annotations

import math
from pathlib import Path

from semdec.errors import InputError, Place, SemdecError
from semdec.graphs.formats.slf_syntax import SlfLattice, slf_lattices
from semdec.graphs.network import START, Network, NetworkBuilder, check_arc_count
from semdec.graphs.silent_cycles import has_silent_cycle, without_silent_cycles
from semdec.graphs.symbol_names import with_names_read
from semdec.languages.language import Language


def read_slf(text: str, file: Path, language: Language) -> Network:
    """Reads a network: the last lattice, which may use those before it. Only l= is a cost."""
    sublattices: dict[str, Network] = {}
    network, base = None, math.e
    try:
        lattices = list(slf_lattices(text, file))
        _check_expansion(lattices)
        for lattice in lattices:
            base = lattice.base(default=base)
            network = _network(lattice, base, sublattices, file)
            if "S" in lattice.header:
                sublattices[lattice.header["S"].fields["S"]] = network
        if network is None or not (network := without_silent_cycles(network)).symbols:
            raise SemdecError("the network has no words")
        if has_silent_cycle(with_names_read(network, language)):
            raise SemdecError("a cycle has marks but no words")
    except InputError:
        raise
    except SemdecError as error:
        raise InputError(Place(file), str(error)) from error
    return network


def _check_expansion(lattices: list[SlfLattice]) -> None:
    """Check the size before expanding: nested sub-lattices can double it at every level."""
    sizes: dict[str | None, int] = {}
    for lattice in lattices:
        used = (sizes.get(node.fields.get("L"), 0) for node in lattice.nodes.values())
        check_arc_count(size := len(lattice.links) + 2 + sum(used))
        if "S" in lattice.header:
            sizes[lattice.header["S"].fields["S"]] = size


def _network(
    lattice: SlfLattice, base: float, sublattices: dict[str, Network], file: Path
) -> Network:
    lattice.check_sizes(file)
    builder = NetworkBuilder()
    # A node's word goes on each link into it. Only a sub-lattice has two states.
    entries = {number: builder.add_state() for number in lattice.nodes}
    exits = dict(entries)
    for number, node in lattice.nodes.items():
        if (name := node.fields.get("L")) is not None:
            if name not in sublattices:
                raise InputError(node.place, f"the sub-lattice {name!r} is not defined above")
            exits[number] = builder.add_state()
            inside = builder.insert(sublattices[name], exits[number])
            builder.add_arc(entries[number], inside[START], 0.0)
    ends = lattice.link_ends()
    for link, (source, target) in zip(lattice.links, ends, strict=True):
        if (cost := 0.0 - link.log_score("l", base)) < math.inf:
            words = link.words() or lattice.nodes[target].words()
            builder.add_chain(exits[source], entries[target], cost, words)
    first = lattice.terminal("start", {target for _, target in ends})
    builder.add_chain(START, entries[first], 0.0, lattice.nodes[first].words())
    builder.set_final(exits[lattice.terminal("end", {source for source, _ in ends})])
    return builder.finish()
