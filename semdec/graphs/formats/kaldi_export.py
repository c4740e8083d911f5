"""A Kaldi ``lang`` folder, and HCLG. Marks are words with no sound."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pynini
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import GraphCosts
from semdec.graphs.fst_arrays import ArcRow, fst_from_rows, fst_to_arrays
from semdec.graphs.hclg.lexicon_fst import grammar_fst
from semdec.graphs.network import Network
from semdec.graphs.search_graph import EPSILON, SearchGraph
from semdec.graphs.symbol_names import symbol_name
from semdec.lexicon.dictionary import Dictionary, Pronunciation
from semdec.lexicon.phone_sets import with_positions
from semdec.symbols import LabelledWord, Symbol

_BETWEEN_WORDS, _AFTER_WORD = 1, 0


def hclg_bytes(graph: SearchGraph, pdfs: NDArray[np.int32]) -> bytes:
    """HCLG.fst. An ilabel is a pdf number plus one which, for a Kaldi model, is a transition id."""
    inputs = np.where(graph.ilabel == EPSILON, 0, pdfs[graph.ilabel] + 1)
    rows = np.column_stack([graph.source, graph.target, inputs, graph.olabel + 1, graph.cost])
    return bytes(fst_from_rows(graph.final_cost, rows).write_to_string())


def lang_files(
    network: Network,
    symbols: Sequence[Symbol],
    words: Dictionary,
    silence: str,
    phone_symbols: Mapping[str, int],
) -> dict[str, str | bytes]:
    """Returns the folder's files. HCLG's `symbols` start with G's, so one words.txt serves both."""
    G, disambiguators = grammar_fst(network, words, context_break=math.inf)
    word_marks = {label: len(symbols) + 1 + n for n, label in enumerate(disambiguators)}
    _, final_cost, source, arcs = fst_to_arrays(G)
    # A mark's arc reads the mark, which L writes; any other silent arc reads #0, #1 and so on.
    inputs = [output or word_marks[label] for label, output in arcs[["ilabel", "olabel"]].tolist()]
    G = fst_from_rows(
        final_cost, np.column_stack([source, arcs["target"], inputs, arcs["olabel"], arcs["cost"]])
    )

    phones = {name: n for name, n in phone_symbols.items() if n and not name.startswith("#")}
    used = sorted({phone for ways in words.values() for way in ways for phone in way} - {silence})
    phones = phones or {phone: n for n, phone in enumerate([silence, *used], start=1)}
    entries: list[tuple[int, Pronunciation]] = [(label, ()) for label in word_marks.values()]
    for label, symbol in enumerate(network.symbols, start=1):
        ways = words.get(symbol.word, []) if isinstance(symbol, LabelledWord) else [()]
        entries += [(label, with_positions(way, phones)) for way in ways]
    plain, disambiguated, mark_labels = _lexicons(entries, phones, phones[silence])
    marks = {f"#{n}": label for n, label in enumerate(mark_labels)}
    names = [
        *(symbol_name([symbol]) for symbol in symbols),
        *(f"#{n}" for n in range(len(word_marks))),
        "<s>",
        "</s>",
    ]
    return {
        "words.txt": _table({name: n for n, name in enumerate(names, start=1)}),
        "phones.txt": _table(phones | marks),
        "phones/disambig.int": "".join(f"{n}\n" for n in marks.values()),
        "phones/silence.csl": f"{phones[silence]}\n",
        "G.fst": G.arcsort("ilabel").write_to_string(),
        "L.fst": plain.arcsort("olabel").write_to_string(),
        "L_disambig.fst": disambiguated.arcsort("olabel").write_to_string(),
    }


def _lexicons(
    entries: list[tuple[int, Pronunciation]], phones: Mapping[str, int], silence: int
) -> tuple[pynini.Fst, pynini.Fst, range]:
    """Returns L without and with disambiguation symbols, and those symbols' labels."""
    sharers = Counter(way for _, way in entries)
    prefixes = {way[:length] for way in sharers for length in range(len(way))}
    first_mark, silent_count = max(phones.values()) + 1, sharers[()]
    used: Counter[Pronunciation] = Counter()
    rows: list[ArcRow] = [
        (_AFTER_WORD, _AFTER_WORD, silence, 0, GraphCosts.silence),
        (_AFTER_WORD, _BETWEEN_WORDS, 0, 0, 0.0),
    ]
    state_count = 2
    for label, way in entries:
        inputs = [phones[phone] for phone in way]
        if sharers[way] > 1 or way in prefixes or not way:
            # The first disambiguation symbols are kept for words with no phones (marks). If a real
            # word ended with one, it could not be told from a word followed by a mark.
            inputs.append(first_mark + used[way] + silent_count * bool(way))
            used[way] += 1
        states = [_BETWEEN_WORDS, *range(state_count, state_count + len(inputs) - 1)]
        state_count += len(inputs) - 1
        targets = [*states[1:], _AFTER_WORD if way else _BETWEEN_WORDS]
        outputs = [label] + [0] * (len(inputs) - 1)
        rows += [(*row, 0.0) for row in zip(states, targets, inputs, outputs, strict=True)]
    final_cost = [math.inf, 0.0] + [math.inf] * (state_count - 2)
    plain = [(s, t, phone * (phone < first_mark), word, cost) for s, t, phone, word, cost in rows]
    marks = range(first_mark, max(phone for _, _, phone, _, _ in rows) + 1)
    return fst_from_rows(final_cost, plain), fst_from_rows(final_cost, rows), marks


def _table(symbols: Mapping[str, int]) -> str:
    return "".join(f"{name} {number}\n" for name, number in {"<eps>": 0, **symbols}.items())
