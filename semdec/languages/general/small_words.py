"""A pack's lists of words, as the records that acceptance reads."""

from __future__ import annotations

from functools import cache

from semdec.languages.general.normalise import normaliser_of
from semdec.languages.general.pack import listed, pack_of
from semdec.languages.language import WAKE_WORDS, SmallWords
from semdec.languages.phrasing import Phrases, Phrasing


@cache
def phrases_of(code: str, *names: str) -> Phrases:
    written, words = normaliser_of(code).written_words, pack_of(code).words
    texts = (text for name in names for text in listed(words.get(name, "")))
    return frozenset(tuple(word for w in written(text) for word in w.spoken) for text in texts)


@cache
def words_of(code: str, *names: str) -> frozenset[str]:
    return frozenset(phrase[0] for phrase in phrases_of(code, *names) if len(phrase) == 1)


@cache
def small_words_of(code: str) -> SmallWords:
    telling = ("negations", "questions", "conditions", "subjects", "undoing", "starting")
    # With too few lists, any of the words that reverse a command could pass for a name.
    is_known = bool(words_of(code, "conditions"))
    return SmallWords(
        anywhere=words_of(code, "hesitations", "please"),
        greetings=phrases_of(code, "greetings"),
        openings=phrases_of(code, "openings", "please"),
        closings=phrases_of(code, "closings", "please"),
        wake_words=WAKE_WORDS,
        universals=words_of(code, "universals"),
        negations=words_of(code, "negations"),
        questions=words_of(code, "questions"),
        conditions=words_of(code, "conditions"),
        never_names=words_of(code, *telling, "determiners", "particles", "no"),
        names="marked" if is_known else "wake words",
        prohibitions=phrases_of(code, "prohibitions"),
    )


@cache
def phrasing_of(code: str) -> Phrasing:
    phrases = ("requests", "enquiries", "prohibitions", "idle_negations", "conjunctions")
    single = (
        *("questions", "questions_of_fact", "subjects", "copulas", "conditions", "determiners"),
        *("prepositions", "particles", "undoing", "starting"),
    )
    idle = words_of(code, "function_words", "subjects", "copulas", "determiners", "prepositions")
    lists: dict[str, frozenset[object]] = {
        **{name: phrases_of(code, name) for name in (*phrases, "corrections")},
        **{name: words_of(code, name) for name in single},
        "function_words": idle - words_of(code, "particles"),
    }
    return Phrasing(**lists)  # type: ignore[arg-type]
