"""The rival words that compete with G. Those that no dictionary has are left out, not guessed."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.errors import SemdecError
from semdec.graphs.g.rivals import Aside, Substitutes, asides_of, substitutes_in
from semdec.graphs.network import Network
from semdec.graphs.search_graph import EPSILON, SearchGraph
from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary
from semdec.lexicon.phone_sets import built_in_dictionary
from semdec.symbols import GARBAGE, Symbol, words_in_aside

_PRONUNCIATIONS_PER_ASIDE = 2


class Rivals(NamedTuple):
    asides: Sequence[Aside]
    substitutes: Sequence[Substitutes]
    pronunciations: Dictionary


NO_RIVALS = Rivals((), (), {})


def rivals_of(
    network: Network, is_grammar: bool, language: Language, model: AcousticModel, known: Dictionary
) -> Rivals:
    is_joined = not model.parts_words_by_silence
    asides = [aside._replace(is_joined=is_joined) for aside in asides_of(network, language)]
    substitutes = list(substitutes_in(network, language)) if is_grammar else []
    aside_words = _looked_up(
        {word for aside in asides for word in aside.words}, known, language, model
    )
    rival_words = _looked_up(
        {w for group in substitutes for w in group.words}, known, language, model
    )
    phrases: Dictionary = {}
    for symbol in (symbol for aside in asides for symbol in aside.symbols):
        if not aside_words.keys() >= set(words := words_in_aside(symbol)):
            continue
        ways = islice(product(*map(aside_words.__getitem__, words)), _PRONUNCIATIONS_PER_ASIDE)
        # A lone phone is left to the garbage loop.
        if joined := [phones for way in ways if len(phones := tuple(chain(*way))) > 1]:
            phrases[symbol.word] = joined
    sayable = (s._replace(words=[w for w in s.words if w in rival_words]) for s in substitutes)
    return Rivals(
        [aside for aside in asides if all(symbol.word in phrases for symbol in aside.symbols)],
        [group for group in sayable if group.words],
        phrases | rival_words,
    )


def with_asides_as_garbage(
    hclg: SearchGraph, symbols: Sequence[Symbol]
) -> tuple[SearchGraph, tuple[Symbol, ...]]:
    kept = {symbol: n for n, symbol in enumerate(s for s in symbols if not words_in_aside(s))}
    labels = np.array([*(kept.get(s, kept[GARBAGE]) for s in symbols), EPSILON], np.int32)
    return replace(hclg, olabel=labels[hclg.olabel]), tuple(kept)


def _looked_up(
    words: Collection[str], known: Dictionary, language: Language, model: AcousticModel
) -> Dictionary:
    found = {word: ways for word in sorted(words) if (ways := known.get(word) or model.spell(word))}
    if len(known) < len(words) > len(found):  # only the user's own lexicon has been read
        with suppress(SemdecError):  # the model's phones are not the language's
            built_in = built_in_dictionary(model.phones, language)
            found = {word: built_in[word] for word in sorted(words) if word in built_in} | found
    return found
