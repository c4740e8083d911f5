"""The languages, by code."""

from __future__ import annotations

from semdec.errors import UsageError
from semdec.languages.english.language import English
from semdec.languages.language import Language

DEFAULT_LANGUAGE: Language = English()
"""For entry points. All other code is given its language by its caller."""

_LANGUAGES = {language.code: language for language in [DEFAULT_LANGUAGE]}


def is_registered(language: Language) -> bool:
    return _LANGUAGES.get(language.code) == language


def language_named(code: str) -> Language:
    if code not in _LANGUAGES:
        raise UsageError(f"no language has the code {code!r}; known: {', '.join(_LANGUAGES)}")
    return _LANGUAGES[code]
