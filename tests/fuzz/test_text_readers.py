import gzip
import io
import json
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.data_prep.corpora.formats import read_corpus
from semdec.data_prep.hypotheses import read_hypotheses
from semdec.data_prep.usage import read_usage
from semdec.evaluate.measures import measure
from semdec.evaluate.references import read_annotations
from semdec.evaluate.testing.cases import read_cases
from semdec.files.text.text_files import read_text
from semdec.languages.english.language import English
from semdec.lexicon.dictionary import read_dictionary
from semdec.lexicon.pronounce import pronounce
from tests.data_prep.samples import (
    CASES,
    CORPORA,
    EXPORTS,
    LABELS,
    LEXICON,
    PHONES,
    SENTENCE,
    SOURCES,
    USAGE,
)
from tests.data_prep.workbooks import workbook
from tests.fuzz.damage import damaged, result_or_our_error

AGENT = {
    "agent.json": {"language": "en"},
    "intents/a.json": {"name": "go", "fallbackIntent": False},
    "intents/a_usersays_en.json": [{"data": [{"text": "to "}, {"text": "NYC", "meta": "@city"}]}],
    "entities/city_entries_en.json": [{"value": "New York", "synonyms": ["NYC"]}],
}
FOLDERS = {
    "dialogflow": {name: json.dumps(content) for name, content in AGENT.items()},
    "bio": {"seq.in": "to new york\nstop\n", "seq.out": "O B-city I-city\nO\n", "label": "a\nb\n"},
}


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return file.getvalue()


@pytest.mark.parametrize("name", SOURCES | EXPORTS)
@given(draws=st.data())
def test_sources(write, name, draws):
    path = write(name, draws.draw(damaged((SOURCES | EXPORTS)[name].encode())))
    kind = (
        draws.draw(st.sampled_from(["sslm", "annotated", "words"])) if name in CORPORA else "sslm"
    )
    with result_or_our_error():
        model = semdec.build(path, kind=kind, text_only=True)
        for text in (SENTENCE, *(sample.text for sample in model.samples(1))):
            assert model.parse(text).status in ("ok", "no_match", "no_speech")


@pytest.mark.parametrize("form", FOLDERS)
@given(draws=st.data())
def test_folders(write, tmp_path, form, draws):
    files = [write(name, text) for name, text in FOLDERS[form].items()]
    file = draws.draw(st.sampled_from(files))
    file.write_bytes(draws.draw(damaged(file.read_bytes())))
    with result_or_our_error():
        assert semdec.build(tmp_path, text_only=True).info()["sentences"]


@pytest.mark.parametrize(
    "packed",
    [
        zipped(FOLDERS["dialogflow"]),
        workbook([["text", "intent"], ["stop it", "stop"]]),
        gzip.compress(CORPORA["frames.txt"].encode(), mtime=0),
        CORPORA["frames.txt"].encode("utf-16"),
    ],
    ids=["zip", "xlsx", "gzip", "utf-16"],
)
@given(draws=st.data())
def test_containers(write, packed, draws):
    path = write("corpus", draws.draw(damaged(packed, is_binary=True)))
    with result_or_our_error():
        corpus = read_corpus(path, English())
        assert corpus.sentences or corpus.lookups


@pytest.mark.parametrize("name", LABELS)
@given(draws=st.data())
def test_labels_and_hypotheses(write, name, draws):
    path = write(name, draws.draw(damaged(LABELS[name].encode())))
    with result_or_our_error():
        pairs = [(utterance, utterance) for utterance in read_annotations(path, English()).values()]
        assert measure(pairs).word_error_rate in (0, None)
    with result_or_our_error():
        assert all("\n" not in words for _, words in read_hypotheses(read_text(path), path, False))


@pytest.mark.parametrize("name", CASES)
@given(draws=st.data())
def test_cases(write, name, draws):
    path = write(name, draws.draw(damaged(CASES[name].encode())))
    with result_or_our_error():
        assert all(case.input and case.acceptable for case in read_cases(path, English()))


@given(content=damaged(LEXICON.encode()))
def test_lexicons(write, content):
    with result_or_our_error():
        found = pronounce(
            ["cafe", "cafe's", "a-cafe"],
            read_dictionary(write("d", content), PHONES, English()),
            English(),
        )
        assert all(set(way) <= set(PHONES) for ways in found.values() for way in ways)


@given(content=damaged(USAGE.encode()))
def test_usage(write, content):
    with result_or_our_error():
        assert all(use.slot and use.value for use in read_usage(write("usage", content)))
