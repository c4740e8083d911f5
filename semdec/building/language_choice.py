"""Choosing a build's language, and noticing sources that are not in it."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from semdec.am_interface.whisper.fetching import whisper_named
from semdec.building.options import BuildOptions
from semdec.building.whisper import DEFAULT_WHISPER
from semdec.data_prep.corpus import Corpus
from semdec.data_prep.declared_language import declared_language
from semdec.data_prep.templates.house import House
from semdec.expressions.tree import Expression, Grammar, Reference, Scope, Words, children
from semdec.files.weights.hub import FetchError
from semdec.languages.guessing import likelier_than_english
from semdec.languages.language import Language
from semdec.languages.registry import DEFAULT_LANGUAGE, find_language, language_named
from semdec.lexicon.phone_sets import built_in_dictionary
from semdec.symbols import Action, Role

log = logging.getLogger(__name__)

_ENOUGH_TEXTS = 2000


def language_for(paths: Sequence[Path], options: BuildOptions, house: House | None) -> Language:
    if options.language is not None:
        return language_named(options.language)
    if house and house.language:
        return language_named(house.language)
    codes = {path: code for path in paths if (code := declared_language(path))}
    found = {find_language(code) or DEFAULT_LANGUAGE: path for path, code in codes.items()}
    if len(found) > 1:
        named = " and ".join(f"{path} is in {other.code!r}" for other, path in found.items())
        log.warning("%s, so English is assumed; --language chooses", named)
    elif found and (language := next(iter(found))) != DEFAULT_LANGUAGE:
        if options.text_only or options.am or _has_whisper(options):
            return language
        log.warning(
            "%s is in %r, which needs Whisper or --am. Its words will be read as English",
            found[language],
            language.code,
        )
    return DEFAULT_LANGUAGE


def check_language(sources: Sequence[object], language: Language, options: BuildOptions) -> None:
    if not language.spells_numbers:
        log.warning("no library spells numbers in %r, so they match only as digits", language.code)
    if options.language is not None or language != DEFAULT_LANGUAGE:
        return
    texts = [text for source in sources for text in _carrier_texts(source)][:_ENOUGH_TEXTS]
    if (code := likelier_than_english(texts, _english_words)) is not None:
        log.warning(
            "the sources do not look like English, but are built as English: pass --language %s",
            code or "with their code, such as de",
        )


def _has_whisper(options: BuildOptions) -> bool:
    if options.whisper:
        return options.whisper != "none"
    try:
        whisper_named(DEFAULT_WHISPER)
    except FetchError:
        return False
    return True


def _english_words() -> set[str]:
    file = DEFAULT_LANGUAGE.built_in_dictionary_file()
    return set(built_in_dictionary(file.phones, DEFAULT_LANGUAGE)) if file else set()


def _carrier_texts(source: object) -> Iterator[str]:
    """Yields a source's text without its slot values, since names come from any language."""
    if isinstance(source, Corpus):
        parts = (segment for sentence in source.sentences for segment in sentence.segments)
        yield from (segment.text for segment in parts if segment.role is not Role.VALUE)
    elif isinstance(source, Grammar):
        waiting: list[Expression] = list(source.intents.values())
        unread = dict(source.rules)
        for node in waiting:
            if isinstance(node, Words):
                yield node.text
            elif isinstance(node, Reference) and node.rule in unread:
                waiting.append(unread.pop(node.rule))
            elif not (isinstance(node, Scope) and node.closing.action is Action.SLOT):
                waiting += children(node)
