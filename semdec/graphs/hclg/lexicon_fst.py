"""G with disambiguation symbols, and L: from phones in their words to G's input."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np
import pynini

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.graphs.fst_arrays import ArcRow, fst_from_rows
from semdec.graphs.hclg.units import (
    FIRST_DISAMBIGUATOR,
    WordPhone,
    fillers,
    garbage_phones,
    may_pause_after,
    word_phones,
)
from semdec.graphs.network import Network
from semdec.graphs.search_graph import EPSILON
from semdec.lexicon.dictionary import Dictionary, Pronunciation, pronunciation_cost
from semdec.symbols import GARBAGE, LabelledWord

_FIRST_HOMOPHONE_MARK = FIRST_DISAMBIGUATOR + (1 << 21)
FIRST_CONTEXT_BREAK = FIRST_DISAMBIGUATOR + (1 << 22)
"""Across these, the words on either side take silence as their context."""

# Fillers may follow a word, but not a silent arc of G. Otherwise one pause would have a path
# before, between and after the back-off arcs.
_AFTER_WORD, _AFTER_SILENT_ARC = 0, 1


@dataclass(frozen=True)
class LexiconFst:
    fst: pynini.Fst
    phones: dict[WordPhone, int]
    """The input labels."""
    disambiguators: list[int]


def grammar_fst(
    network: Network, dictionary: Dictionary, context_break: float
) -> tuple[pynini.Fst, list[int]]:
    """G, deterministic on its input, and the disambiguators that make it so.

    Label n + 1 is symbol n. Words without a pronunciation are left out. Silent arcs that cost
    more than `context_break` break the phonetic context.
    """
    graph = network.graph
    is_speakable = [
        isinstance(symbol, LabelledWord) and (symbol.word in dictionary or symbol == GARBAGE)
        for symbol in network.symbols
    ]
    arcs = np.column_stack([graph.source, graph.target, graph.ilabel, graph.olabel])
    usable = np.array([*is_speakable, True])[graph.ilabel]
    final_costs = graph.final_cost.tolist()
    rows: list[ArcRow] = []
    silent_arcs: Counter[int] = Counter()
    seen: set[tuple[int, int]] = set()
    for (source, target, word, olabel), cost in zip(
        arcs[usable].tolist(), graph.cost[usable].tolist(), strict=True
    ):
        if word != EPSILON and (source, olabel) not in seen:
            seen.add((source, olabel))
            rows.append((source, target, olabel + 1, olabel + 1, cost))
            continue
        if word != EPSILON:  # a second arc for one olabel goes behind a silent arc
            rows.append((len(final_costs), target, olabel + 1, olabel + 1, 0.0))
            target, olabel = len(final_costs), EPSILON
            final_costs.append(math.inf)
        is_break = word == EPSILON and cost > context_break
        first = FIRST_CONTEXT_BREAK if is_break else FIRST_DISAMBIGUATOR
        rows.append((source, target, first + silent_arcs[source], olabel + 1, cost))
        silent_arcs[source] += 1
    disambiguators = sorted({label for _, _, label, _, _ in rows if label >= FIRST_DISAMBIGUATOR})
    return fst_from_rows(final_costs, rows).connect(), disambiguators


def lexicon_fst(
    network: Network,
    dictionary: Dictionary,
    model: AcousticModel,
    grammar_disambiguators: list[int],
) -> LexiconFst:
    """Returns L. A word has the same pronunciations under each label, as homophones do."""
    entries = [
        (label, symbol, phones)
        for label, symbol in enumerate(network.symbols, start=1)
        if isinstance(symbol, LabelledWord)
        for phones in dictionary.get(symbol.word, ())
    ]
    costs = model.graph_costs
    sharers = Counter(phones for *_, phones in entries)
    marks: Counter[Pronunciation] = Counter()
    phone_labels: dict[WordPhone, int] = {}
    rows: list[ArcRow] = []
    state_count = 2

    def label_of(phone: WordPhone) -> int:
        return phone_labels.setdefault(phone, len(phone_labels) + 1)

    for olabel, symbol, phones in entries:
        end = _AFTER_WORD if may_pause_after(symbol) else _AFTER_SILENT_ARC
        labels = list(map(label_of, word_phones(symbol, phones, model)))
        # A word's last phone is marked as such, so being a prefix needs no disambiguator.
        if sharers[phones] > 1:
            labels.append(_FIRST_HOMOPHONE_MARK + marks[phones])
            marks[phones] += 1
        states = [*range(state_count, state_count + len(labels) - 1), end]
        state_count += len(labels) - 1
        for source in (_AFTER_WORD, _AFTER_SILENT_ARC):
            cost = costs.word + pronunciation_cost(phones)
            rows.append((source, states[0], labels[0], olabel, cost))
        rows += [(states[i - 1], states[i], labels[i], 0, 0.0) for i in range(1, len(labels))]
    for phone, cost, may_go_on in fillers(model):
        end = _AFTER_WORD if may_go_on else _AFTER_SILENT_ARC
        rows.append((_AFTER_WORD, end, label_of(phone), 0, cost))
    if GARBAGE in network.symbols:
        olabel = network.symbols.index(GARBAGE) + 1
        for phone, source in product(garbage_phones(model), (_AFTER_WORD, _AFTER_SILENT_ARC)):
            rows.append((source, _AFTER_WORD, label_of(phone), olabel, 0.0))
    for label in grammar_disambiguators:
        for source in (_AFTER_WORD, _AFTER_SILENT_ARC):
            rows.append((source, _AFTER_SILENT_ARC, label, label, 0.0))

    homophone_marks = [_FIRST_HOMOPHONE_MARK + n for n in range(max(marks.values(), default=0))]
    fst = fst_from_rows([0.0, 0.0] + [math.inf] * (state_count - 2), rows)
    return LexiconFst(fst, phone_labels, grammar_disambiguators + homophone_marks)
