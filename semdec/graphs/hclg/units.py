"""What HCLG is made of, whether OpenFst composes it or `expand.py` does: phones and HMM states."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from semdec.am_interface.acoustic_model import ENTRY, EXIT, AcousticModel, Hmm, Position
from semdec.graphs.network import Network
from semdec.graphs.search_graph import Boundary
from semdec.lexicon.dictionary import Pronunciation
from semdec.symbols import LabelledWord, words_in_aside

FIRST_DISAMBIGUATOR = 1 << 23
"""On the input side of G, L, C and H alike, labels from here up are disambiguation symbols."""
NOTHING_TO_SAY = "no sentence can be pronounced; give the words' phones with --lexicon"
_MOST_ARCS_WITH_EXACT_CONTEXT = 30_000
_UNLIKELY_ARC = 1.0


class WordPhone(NamedTuple):
    """A phone with its neighbours in the same word. C supplies those in other words."""

    left: str | None
    phone: str
    right: str | None
    kind: Boundary = Boundary.WORD

    @property
    def position(self) -> Position:
        if self.left is None:
            return Position.SINGLE if self.right is None else Position.BEGIN
        return Position.END if self.right is None else Position.INTERNAL

    def as_context(self, model: AcousticModel) -> str:
        """Returns what it counts as, for the phones of the words beside it."""
        is_context = self.kind is Boundary.WORD and model.context_width > 1
        return self.phone if is_context else model.silence

    def between(self, left: str, right: str, model: AcousticModel) -> PhoneModel:
        boundary = self.kind if self.left is None else Boundary.NONE
        if self.kind in (Boundary.WORD, Boundary.ASIDE):
            hmm = model.hmm(left, self.phone, right, self.position)
        else:
            hmm = model.hmm_alone(self.phone)
        return PhoneModel(self.phone, boundary, hmm)


class PhoneModel(NamedTuple):
    """An ilabel of C. Triphones share one if they have the same phone, boundary and HMM."""

    phone: str
    boundary: Boundary
    hmm: Hmm


class StateVisit(NamedTuple):
    """An input label of H: the first frame in an HMM state, and any further ones."""

    pdf: int
    loop_pdf: int
    loop_cost: float
    boundary: Boundary
    # These two keep different phone sequences apart, which determinising needs.
    phone: str
    is_last: bool


def context_break(network: Network) -> float:
    """Returns the cost above which the words across an epsilon arc take silence as their context.

    Cross-word context copies a back-off state for every pair of phones that can meet there, which
    is too much in a large network.
    """
    return _UNLIKELY_ARC if network.graph.arc_count > _MOST_ARCS_WITH_EXACT_CONTEXT else math.inf


def word_phones(word: LabelledWord, phones: Pronunciation, model: AcousticModel) -> list[WordPhone]:
    names, kind = model.phones_in_word(phones), Boundary.WORD
    if words_in_aside(word):
        kind = Boundary.ASIDE
    neighbours = zip((None, *names), names, (*names[1:], None), strict=False)
    return [WordPhone(*triple, kind) for triple in neighbours]


def may_pause_after(word: LabelledWord) -> bool:
    return not (words_in_aside(word) and word.continues)


def garbage_phones(model: AcousticModel) -> list[WordPhone]:
    spoken = (phone for phone in model.phones if phone not in (model.silence, *model.noises))
    return [WordPhone(None, phone, None, Boundary.GARBAGE) for phone in spoken]


def fillers(model: AcousticModel) -> Iterator[tuple[WordPhone, float, bool]]:
    """Yields silence and each noise, with its cost and whether another filler may follow it."""
    costs = model.graph_costs
    of_phone = {model.silence: costs.silence} | dict.fromkeys(model.noises, costs.noise)
    for phone, cost in of_phone.items():
        if cost < math.inf:
            may_go_on = phone != model.silence or costs.repeats_silence
            yield WordPhone(None, phone, None, Boundary.FILLER), cost, may_go_on


def hmm_arcs(model: PhoneModel, scale: float) -> Iterator[tuple[int, int, StateVisit, float]]:
    """Yields an HMM's arcs without its self-loops: source, target, label and cost.

    The last visit leads to `EXIT` and pays for that too, which saves an epsilon arc.
    """
    phone, boundary, hmm = model
    costs = {(source, target): scale * cost for source, target, cost in hmm.transitions}
    onward = [(source, target) for source, target in costs if target not in (source, EXIT)]
    for source, target in onward:
        ends = [(target, 0.0)] * any(other == target for other, _ in onward)
        ends += [(EXIT, costs[target, EXIT])] if (target, EXIT) in costs else []
        for end, exit_cost in ends:
            visit = StateVisit(
                hmm.pdfs[target],
                (hmm.loop_pdfs or hmm.pdfs)[target],
                costs.get((target, target), math.inf),
                boundary if source == ENTRY else Boundary.NONE,
                phone,
                is_last=end == EXIT,
            )
            yield source, end, visit, costs[source, target] + exit_cost
