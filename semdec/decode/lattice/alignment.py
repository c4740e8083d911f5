"""Word alignment of a lattice, as in Kaldi's lattice-align-words.

Optimising a graph moves olabels away from the frames of their words. So along each path, olabels
and stretches (see `stretches.py`) are queued, and paired off in order. A node of the word lattice
is a junction together with what is still in the two queues.
"""

from __future__ import annotations

from collections.abc import Mapping

from semdec.decode.lattice.stretches import Junction
from semdec.decode.lattice.word_lattice import Lattice, Link
from semdec.errors import SemdecError
from semdec.graphs.search_graph import EPSILON, Boundary
from semdec.symbols import LabelledWord

_Sound = tuple[int, Boundary, float, float]
"""A stretch's first frame, kind, graph cost and acoustic score."""
_Node = tuple[int, tuple[int, ...], tuple[_Sound, ...]]
"""A junction, and the olabels and sounds that wait there."""
_SPOKEN = (Boundary.WORD, Boundary.GARBAGE, Boundary.ASIDE)
_MOST_NODES_FOR_A_STRETCH = 100


def with_aligned_words(empty: Lattice, junctions: Mapping[int, Junction]) -> Lattice:
    """Each path of stretches becomes one path of links, with one symbol a link."""
    last = max(junctions)
    nodes: list[_Node] = [(0, (), ())]
    numbers = {nodes[0]: 0}
    links: list[Link] = []

    def add_link(source: int, node: _Node, must_shorten: bool) -> bool:
        """Link the heads of the queues. With none ready, add an empty link, or return False."""
        junction, olabels, sounds = node
        olabel, sound = EPSILON, None
        if sounds and sounds[0][1] not in _SPOKEN:
            sound = sounds[0]
        elif olabels and not isinstance(empty.symbols[olabels[0]], LabelledWord):
            olabel = olabels[0]
        elif (olabels and sounds) or (junction == last and (olabels or sounds)):
            olabel, sound = olabels[0] if olabels else EPSILON, sounds[0] if sounds else None
        elif must_shorten:
            return False
        node = junction, olabels[olabel != EPSILON :], sounds[sound is not None :]
        if (target := numbers.setdefault(node, len(nodes))) == len(nodes):
            nodes.append(node)
        _, kind, graph_cost, score = sound or (0, Boundary.NONE, 0.0, 0.0)
        links.append(Link(source, target, olabel, kind, graph_cost, score))
        return True

    most = _MOST_NODES_FOR_A_STRETCH * sum(len(j.stretches) + 1 for j in junctions.values())
    for source, node in enumerate(nodes):
        if len(nodes) > most:
            raise SemdecError("cannot make a lattice: the model's words and sounds do not pair up")
        if add_link(source, node, must_shorten=True):
            continue
        junction, olabels, sounds = node
        frame, kind, stretches = junctions[junction]
        for target, written, cost, score in stretches:
            sound = frame, kind, cost + empty.acoustic_scale * score, score
            add_link(source, (target, olabels + written, (*sounds, sound)), must_shorten=False)
    frames = {
        number: sounds[0][0] if sounds else junctions[junction].frame
        for (junction, _, sounds), number in numbers.items()
    }
    return empty.with_links(links, frames, 0, numbers[last, (), ()])
