"""A made-up language shows that nothing English is built in elsewhere."""

import pickle
import re
from dataclasses import dataclass

import pytest

from semdec import Model, SemdecError
from semdec.building.options import BuildOptions
from semdec.building.steps import build_parts
from semdec.decode.text.typed import path_finder
from semdec.expressions.values import table
from semdec.languages.language import Language, WrittenWord
from semdec.languages.registry import DEFAULT_LANGUAGE, language_named

NUMBERS = ("nul", "unu", "du", "tri", "kvar", "kvin")
GRAMMAR = "[Heat]\nvarmigu (Año | ano){room} ĝis (1..4){level}\n"
CORPUS = """
slot_types: {level: 1..4}
nlu:
- intent: Heat
  examples: |
    - varmigu [Año](room) ĝis [2](level)
    - varmigu [ano](room) ĝis [unu](level)
- intent: Count
  examples: |
    - kalkulu [du](things) aĵojn
    - kalkulu [tri](things) aĵojn
"""


@dataclass(frozen=True)
class Toy(Language):
    """Keeps its accents, and counts to five."""

    code: str = "toy"

    def fold(self, word):
        return word.lower()

    def written_words(self, text):
        return [
            WrittenWord(*m.span(), (NUMBERS[int(m[0])] if m[0].isdigit() else self.fold(m[0]),))
            for m in re.finditer(r"[0-5]|[^\W\d]+", text)
        ]

    def hesitations(self):
        return frozenset({"nu"})

    def integers(self, low, high):
        return table({NUMBERS[number]: number for number in range(low, high + 1)})

    def number_word_groups(self):
        return [NUMBERS]


@pytest.fixture
def parts(write):
    def parts(source, text_only=True, **settings):
        options = BuildOptions(text_only=text_only, sentence_encoder="none", **settings)
        return build_parts(
            [write("source", source)], Toy(), options, lambda step: None, path_finder
        )

    return parts


@pytest.mark.parametrize(
    ("source", "kind"),
    [(GRAMMAR, "sslm"), (CORPUS, "sslm"), (CORPUS, "annotated")],
    ids=["grammar", "sslm", "annotated"],
)
def test_a_model_parses_in_its_own_language(parts, meaning, source, kind):
    built = Model(parts(source, kind=kind))
    for model in (built, pickle.loads(pickle.dumps(built))):
        found = model.parse("Nu, varmigu año ĝis 3")
        assert meaning(found) == ("Heat", [("room", "Año"), ("level", 3)])
        found = model.parse("varmigu ano ĝis kvar")
        assert meaning(found) == ("Heat", [("room", "ano"), ("level", 4)])


@pytest.mark.parametrize(
    "text", ["um varmigu ano ĝis du", "varmigu ano gis du", "varmigu ano ĝis two"]
)
def test_english_rules_do_not_apply(parts, text):
    assert Model(parts(GRAMMAR)).parse(text).status == "no_match"


@pytest.mark.parametrize("kind", ["sslm", "annotated", "words"])
def test_an_open_slot_expects_the_languages_other_numbers(parts, kind):
    vocabulary = parts(CORPUS, kind=kind).network.vocabulary
    assert vocabulary - {"<unk>"} == {*NUMBERS, "varmigu", "año", "ano", "ĝis", "kalkulu", "aĵojn"}


def test_an_arpa_model_keeps_its_accents(parts):
    arpa = "\\data\\\nngram 1=2\n\\1-grams:\n-0.3 AÑO\n-0.3 </s>\n\\end\\\n"
    assert parts(arpa).network.vocabulary == {"año"}


def test_what_the_language_lacks_is_an_error(parts, tmp_path):
    with pytest.raises(SemdecError, match=r"'date' is not a range such as 1\.\.10, or one of text"):
        parts(CORPUS.replace("1..4", "date"))
    with pytest.raises(SemdecError, match="'toy' has no model of free text"):
        parts(CORPUS.replace("1..4", "text"))
    with pytest.raises(SemdecError, match="'toy' has no built-in acoustic model"):
        parts(GRAMMAR, text_only=False, whisper="none")
    with pytest.raises(SemdecError, match="does not know the language 'toy'"):
        parts(GRAMMAR, text_only=False)
    with pytest.raises(SemdecError, match="cannot hold the language 'toy'"):
        Model(parts(GRAMMAR)).save(tmp_path / "model")


def test_languages_by_code():
    assert pickle.loads(pickle.dumps(language_named("en"))) == DEFAULT_LANGUAGE
    with pytest.raises(SemdecError, match="known: en"):
        language_named("toy")
