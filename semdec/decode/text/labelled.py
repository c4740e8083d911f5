"""Results for paths that were labelled elsewhere: by another decoder, a tagger or a random walk."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from semdec.acceptance.decision import decide
from semdec.acceptance.evidence import Clause, Evidence
from semdec.decode.decoder import LONGEST_SENTENCE, Decoder
from semdec.decode.text.search import ungrouped
from semdec.graphs.symbol_names import named_symbols, symbol_name
from semdec.nlu.semantic_frames import WordGroup
from semdec.options import SearchOptions
from semdec.results import Result
from semdec.storage.parts import ModelParts
from semdec.symbols import (
    CLOSING_ACTIONS,
    GARBAGE,
    REFUSALS,
    REJECT,
    Action,
    Mark,
    Symbol,
    rejects,
    words_of,
)

# What other decoders write between words, and after a word's second pronunciation.
_FILLER = re.compile(r"</?s>|<sil>|<eps>|!\w+|\[\w+\]|\+\+\w+\+\+")
_VARIANT = re.compile(r"\(\d+\)$")


def labelled_result(id: str, path: Sequence[Symbol], parts: ModelParts) -> Result:
    """Returns the frame that a path's labels make. Nothing is weighed, so it has no confidence."""
    words = words_of(path)
    text, groups, end = parts.interpreter.language.joined(words), [], 0
    for word in words:
        start = text.index(word, end)
        groups.append(WordGroup((word,), span=(start, end := start + len(word))))
    evidence = Evidence((Clause(parts.interpreter.frame(path, groups, text)),), bool(words))
    result = decide(id, [evidence], parts.acceptance, SearchOptions())
    slots = tuple(replace(slot, confidence=None) for slot in result.slots)
    return replace(result, confidence=None, slots=slots)


def annotated_result(id: str, names: Sequence[str], decoder: Decoder) -> Result:
    """Returns the frame of what another decoder found with an exported network."""
    parts = decoder.parts
    symbols = [
        symbol
        for name in names
        if not _FILLER.fullmatch(name)
        for symbol in named_symbols(_VARIANT.sub("", name), parts.interpreter.language)
    ]
    if not symbols:
        return Result(id, "no_speech")
    path = [symbol for symbol in symbols if symbol != GARBAGE]
    if len(words := words_of(path)) > LONGEST_SENTENCE:
        return Result(id, "error", error=f"more than {LONGEST_SENTENCE:,} words")
    marks = [symbol for symbol in path if isinstance(symbol, Mark)]
    # Rescoring names the intent of a path that has none.
    intents = parts.interpreter.classifier.intents if parts.interpreter.classifier else ()
    named = (Mark(Action.INTENT, intent) for intent in intents)
    known = {*parts.network.symbols, *named, REJECT, *REFUSALS} if marks else set()
    if words and (foreign := [m for m in marks if m not in known]):
        return Result(id, "error", error=f"the model has no mark {symbol_name(foreign[:1])}")
    # An n-gram cannot pair marks up, so the other decoder may have left a slot half open.
    if not _is_balanced(marks) and not any(map(rejects, marks)):
        path = decoder.typed.search.best_path(ungrouped(words), SearchOptions())[0] or path
    return labelled_result(id, path, parts)


def _is_balanced(marks: Sequence[Mark]) -> bool:
    steps = ((mark.action is Action.OPEN) - (mark.action in CLOSING_ACTIONS) for mark in marks)
    depths = [0, *accumulate(steps)]
    return min(depths) == depths[-1] == 0
