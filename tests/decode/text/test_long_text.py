"""The work on typed text is bounded in steps, however long its numbers are."""

import pytest

from semdec.decode.text import search
from semdec.expressions import values
from semdec.languages.english import normalise
from semdec.languages.entities import entity_value
from semdec.languages.registry import language_named

ENGLISH = language_named("en")


@pytest.mark.parametrize(
    ("kind", "words"),
    [("digits", ("twenty", "seven")), ("letters", ("b", "c")), ("duration", ("two", "hours"))],
)
def test_twice_the_words_take_twice_the_steps(monkeypatch, kind, words):
    steps, parses = [], values._Parser.parses

    def counted(*arguments):
        steps[-1] += 1
        return parses(*arguments)

    monkeypatch.setattr(values._Parser, "parses", counted)
    for count in (41, 82):
        steps.append(0)
        entity_value(kind, words * count, ENGLISH)
    assert 0 < steps[0] < steps[1] < 2.2 * steps[0]


def test_a_value_has_at_most_256_words(text_model, meaning):
    model = text_model("public <spell> = spell <semdec.letters> {code};")
    assert meaning(model.parse("spell" + " b" * 256)) == ("spell", [("code", "B" * 256)])
    assert model.parse("spell" + " b" * 257).status == "no_match"


def test_a_remembered_value_is_not_shared():
    entity_value("money", ("five", "dollars"), ENGLISH)["amount"] = 0
    assert entity_value("money", ("five", "dollars"), ENGLISH)["amount"] == 5


def test_past_its_last_exact_step_the_search_keeps_the_best_so_far(text_model, monkeypatch):
    model = text_model("public <likely> = go go on; public <rare> = go go (off | up) | stop;")
    assert model.parse("go go off").intent == "rare"
    monkeypatch.setattr(search, "_MOST_EXACT_STEPS", 0)
    monkeypatch.setattr(search, "_MOST_KEPT_AFTERWARDS", 3)
    assert model.parse("go go on").intent == "likely"
    monkeypatch.setattr(search, "_MOST_KEPT_AFTERWARDS", 1)
    assert model.parse("go go up").status == "no_match"


@pytest.mark.parametrize("code", ["en", "de"])
@pytest.mark.parametrize("chunk", ["7" * 999, "100g" * 40, "#" + "12.30-" * 40], ids=len)
def test_a_chunk_has_few_readings(code, chunk):
    assert 0 < len(language_named(code).readings(chunk)) <= 130


def test_long_chunks_do_not_fill_a_servers_cache():
    before = normalise._split_word.cache_info()
    assert len(ENGLISH.spoken_words("a-" * 500)) == 500
    assert normalise._split_word.cache_info() == before
