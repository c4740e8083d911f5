"""The tagger in a model: when it is stored, and that typed values survive it."""

import random

import pytest

import semdec
from benchmarks.tasks.app_tasks import FOLDER, cases_of
from benchmarks.tasks.cases import frame_of
from semdec import SemdecError
from semdec.languages.english.language import English
from semdec.model import decoder_of
from semdec.nlu.reading import read_path
from semdec.symbols import LabelledWord, Role


@pytest.fixture(scope="module")
def bank():
    return semdec.build(FOLDER / "bank.yml", text_only=True, tagger="always")


def test_typed_values_survive_and_are_stored(bank, tmp_path):
    bank.save(tmp_path / "m")
    loaded = semdec.load(tmp_path / "m")
    assert loaded.info()["tagger"] == "parser"
    for case in (case for case in cases_of("bank") if case.kind == "command"):
        assert case.allows(frame_of(loaded.parse(case.said)))
        assert loaded.parse(case.said) == bank.parse(case.said)


@pytest.mark.parametrize(
    ("slot", "said", "expected"),
    [
        ("amount", "two and a half thousand", {"amount": 2500, "currency": "USD"}),
        ("number", "four oh four", "404"),
        ("amount", "some cash", None),
        ("payee", "cable", None),
    ],
)
def test_a_value_that_only_the_tagger_found_is_read_by_its_type(bank, slot, said, expected):
    interpreter = decoder_of(bank).parts.interpreter
    labelled = [LabelledWord(word, Role.VALUE, slot, n > 0) for n, word in enumerate(said.split())]
    path = interpreter.tagger.path(labelled, [], interpreter.values, English())
    assert (path and read_path(path, English()).slots[0][1].value) == expected


def trips(is_cue_far):
    """The first word tells whether a city is a start or an end. A bigram cannot carry it far."""
    rng, lines = random.Random(0), []
    for _ in range(150):
        cue, role = rng.choice([("leaving", "from"), ("reaching", "to")])
        filler = rng.choices(["this", "fine", "old", "big", "lovely", "town"], k=4) * is_cue_far
        city, count = rng.choice(["rome", "oslo", "bern", "riga"]), rng.randrange(2, 60)
        words = [cue, f"[{count}](seats)" * is_cue_far, *filler, f"[{city}]({role}.city)"]
        lines.append(f"    - {' '.join(words)} {f'[{count}](seats)' * (not is_cue_far)}")
    return "slot_types:\n  seats: 1..99\nnlu:\n- intent: go\n  examples: |\n" + "\n".join(lines)


def test_it_is_stored_only_where_it_helps(text_model, meaning):
    near, far = (text_model(trips(is_far), sentence_encoder="none") for is_far in (False, True))
    assert [model.info()["tagger"] for model in (near, far)] == [None, "parser"]
    texts = {"leaving 7 big old fine town rome": "from", "reaching 7 big old fine town rome": "to"}
    for text, role in texts.items():
        assert meaning(far.parse(text)) == ("go", [("seats", 7), (f"{role}.city", "rome")])
    assert text_model(trips(True), sentence_encoder="none", tagger="none").info()["tagger"] is None


def test_it_needs_an_sslm(text_model):
    with pytest.raises(SemdecError, match="tagger is an option of the kind 'sslm'"):
        text_model(trips(True), kind="annotated", tagger="always")
