"""Symbols as the words of other toolkits: ``boston/v:city``, ``{open}latte``.

A name is marks in braces, and words with their labels; a plus joins two words. It is plain ASCII
with no spaces or quotes, and no brackets that a dictionary would read as a variant's number.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby
from urllib.parse import quote, unquote

from semdec.graphs.network import Network, NetworkBuilder
from semdec.languages.language import Language
from semdec.symbols import ROLE_CODES, Action, LabelledWord, Mark, Symbol, name_of

_ROLES = {code: role for role, code in ROLE_CODES.items()}
_MARK = re.compile(
    rf"\{{({'|'.join(quote(action) for action in Action)})(?::([^:{{}}]*))?(?::([^:{{}}]*))?\}}"
)
_WORD_END = re.compile(r"\+|(?=\{)")
_LABELLED = re.compile(r"(.+)/([cmvi]):(.+)")


def symbol_name(symbols: Iterable[Symbol]) -> str:
    runs = groupby(symbols, key=lambda symbol: isinstance(symbol, LabelledWord))
    return "".join(("+" * are_words).join(map(name_of, run)) for are_words, run in runs)


def named_symbols(name: str, language: Language) -> list[Symbol]:
    """Returns the symbols in a name. One that `symbol_name` did not write is a plain word."""
    is_ours = bool(_MARK.match(name) or _LABELLED.fullmatch(name))
    symbols: list[Symbol] = []
    while name:
        if mark := _MARK.match(name):
            action, *fields = (unquote(part or "") for part in mark.groups())
            symbols.append(Mark(Action(action), *fields))
            name = name[mark.end() :]
        else:
            end = _WORD_END.search(name, 1) if is_ours else None
            symbols.append(_labelled_word(name[: end.start()] if end else name, language))
            name = name[end.end() :] if end else ""
    return symbols


def with_names_read(network: Network, language: Language) -> Network:
    """Expand the names that `symbol_name` wrote, in an imported network, back into symbols."""
    builder = NetworkBuilder.with_states_of(network)
    for state, arcs in enumerate(network.arcs):
        for target, cost, symbol in arcs:
            symbols = (
                named_symbols(symbol.word, language) if isinstance(symbol, LabelledWord) else []
            )
            builder.add_chain(state, target, cost, symbols)
    return builder.finish()


def _labelled_word(name: str, language: Language) -> LabelledWord:
    if labelled := _LABELLED.fullmatch(name):
        role, continues = _ROLES[labelled[2]]
        return LabelledWord(
            language.fold(unquote(labelled[1])), role, unquote(labelled[3]), continues
        )
    return LabelledWord(language.fold(unquote(name)))
