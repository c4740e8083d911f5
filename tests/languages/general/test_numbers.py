import datetime
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from num2words import num2words
from unicode_rbnf import RbnfEngine

from semdec import SemdecError
from semdec.languages import dates
from semdec.languages.entities import entity_value
from semdec.languages.registry import LANGUAGES, language_named

SIX = ["de", "fr", "es", "it", "nl", "pt"]
NUMBERS = st.integers(2, 12).flatmap(lambda digits: st.integers(0, 10**digits - 1))


def value(kind, text, code):
    language = language_named(code)
    return entity_value(kind, language.spoken_words(text), language)


@pytest.mark.parametrize("code", SIX)
@given(number=NUMBERS)
def test_number_words_make_the_round_trip(code, number):
    spelled = RbnfEngine.for_language(code).format_number(number).text
    for text in (str(number), spelled, num2words(number, lang=code)):
        assert value("cardinal", text, code) == number, text


@pytest.mark.parametrize("code", [*SIX, "ru", "zh", "hi", "sw", "eu"])
@settings(max_examples=15)
@given(low=st.integers(-30, 3000), size=st.integers(0, 30_000), data=st.data())
def test_a_range_has_exactly_its_numbers(code, low, size, data):
    inside = data.draw(st.integers(low, low + size))
    for number in (low - 1, low, inside, low + size, low + size + 1):
        expected = number if low <= number <= low + size else None
        assert value(f"{low}..{low + size}", str(number), code) == expected


@pytest.mark.parametrize("code", SIX)
def test_ordinals_make_the_round_trip(code):
    for number in (*range(1, 33), 100, 271):
        assert value("ordinal", num2words(number, lang=code, to="ordinal"), code) == number


def test_every_language_reads_digits():
    for code in LANGUAGES:
        assert [value("0..200", str(n), code) for n in (7, 42, 135, 201)] == [7, 42, 135, None], (
            code
        )


TYPED = """
de decimal 21,5 = 21.5 | minus drei komma eins vier = -3.14 | 1.000 = 1000 | hundertzwei = 102
de percentage 50 % = 50 | zwölf prozent = 12
de duration anderthalb stunden = 5400 | eine viertelstunde = 900 | 1 Stunde und 5 Minuten = 3900
de time halb acht = 07:30 | 19.45 Uhr = 19:45 | viertel vor eins = 12:45 | acht uhr abends = 20:00
de date 3. Mai = --05-03 | 24.12.2026 = 2026-12-24 | übermorgen = 2025-01-02 | 30. Februar = None
de digits-4 0815 = 0815 | zwo drei vier fünf = 2345 | eins zwei drei = None
fr decimal 2,5 = 2.5 | quatre-vingt-dix-sept = 97 | septante-deux = 72
fr duration une heure et demie = 5400 | trois quarts d'heure = 2700 | une demi-heure = 1800
fr time 7h30 = 07:30 | midi moins le quart = 11:45 | huit heures du soir = 20:00 | 20:05 = 20:05
fr date le 1er avril 2025 = 2025-04-01 | lundi prochain = 2025-01-06 | aujourd’hui = 2024-12-31
fr yes_no d'accord = True | non merci = False
es duration una hora y media = 5400 | 10 minutos 45 segundos = 645 | media hora = 1800
es time las ocho menos cuarto de la tarde = 19:45 | la una y media = 01:30 | 21:10 = 21:10
es date cinco de mayo de 2024 = 2024-05-05 | pasado mañana = 2025-01-02
es ordinal 3º = 3 | primera = 1
it duration un'ora e mezza = 5400 | mezz'ora = 1800 | un quarto d'ora = 900
it time le sette e un quarto di sera = 19:15 | mezzanotte = 00:00
it date il primo maggio = --05-01 | l'8 marzo = --03-08 | domani = 2025-01-01
nl duration drie kwartier = 2700 | anderhalf uur = 5400 | een half uur = 1800
nl time vijf voor half acht = 07:25 | kwart over negen 's avonds = 21:15
nl date 5 december = --12-05 | afgelopen vrijdag = 2024-12-27
pt duration meia hora = 1800 | duas horas e meia = 9000
pt time meio-dia e meia = 12:30 | dez para as oito da noite = 19:50 | 14h20 = 14:20
pt date dia 25 de abril = --04-25 | próxima sexta-feira = 2025-01-03
pt percentage vinte e cinco por cento = 25
ru percentage 50% = 50 | двадцать один процент = 21
zh cardinal 两万零五 = 20005 | ２５ = 25
"""


@pytest.mark.parametrize("line", TYPED.strip().splitlines(), ids=lambda line: line[:12])
def test_typed_values(line, monkeypatch):
    monkeypatch.setattr(dates, "today", lambda: datetime.date(2024, 12, 31))
    code, kind, cases = line.split(maxsplit=2)
    for text, expected in (case.split(" = ") for case in cases.split(" | ")):
        assert str(value(kind, text, code)) == expected, text


@pytest.mark.parametrize("code", SIX)
def test_each_of_the_six_has_each_type(text_model, code):
    kinds = "ordinal", "percentage", "duration", "time", "date", "yes_no"
    grammar = "".join(
        f"[{kind}]\nx{'x' * n} ($semdec/{kind}){{v}}\n" for n, kind in enumerate(kinds)
    )
    model = text_model(grammar, language=code)
    understood = [model.parse(own.text) for own in model.samples(150) if own.status == "ok"]
    assert {own.intent for own in understood} == set(kinds)


def test_a_missing_type_is_an_error_at_its_line(text_model):
    with pytest.raises(SemdecError, match=r"source:2: .*'date'.*cardinal.*'sv'"):
        text_model("[A]\nboka ($semdec/date){d}\n", language="sv")


@given(text=st.text(max_size=30), code=st.sampled_from(["de", "fr", "tr", "ja", "hi", "ar"]))
def test_any_text_has_words_in_order(text, code):
    language, end = language_named(code), 0
    for word in language.written_words(text):
        assert end <= word.start < word.end <= len(text)
        assert word.spoken
        end = word.end
    composed = unicodedata.normalize("NFC", text)
    assert language.readings(composed.replace(" ", ""))
