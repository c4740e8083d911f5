import json
import zipfile

import pytest

from semdec.data_prep.corpora.formats import read_corpus
from semdec.data_prep.corpus import LookupEntry, Segment, Synonym
from semdec.errors import InputError
from semdec.languages.english.language import English
from semdec.symbols import Role

FLY = [("fly to", ""), ("New York", "city"), ("Boston", "city"), ("today", "")]
SAME_CORPUS = {
    "rasa": "nlu:\n- intent: go\n  examples: |\n"
    "    - fly to [New York](city) [Boston](city) today\n",
    "rasa list": "nlu:\n- intent: go\n  examples:\n  - text: |\n"
    '      fly to [New York]{"entity": "city"} [Boston][{"entity": "city"}] today\n',
    "iob": "BOS fly to New York Boston today EOS\tO O O B-city I-city B-city O go\n",
    "iob spaces": "BOS fly to New York Boston today EOS O O O B-city I-city B-city O go\n",
    "iob bare": "fly to New York Boston today\tO O B-city I-city B-city O go\n",
    "conll": "# intent = go\nfly O\nto O\nNew B-city\nYork I-city\nBoston B-city\ntoday O\n",
    "conll indexed": "-DOCSTART- O\n\n# intent: go\n1\tfly\tgo\tO\n2\tto\tgo\tO\n"
    "3\tNew\tgo\tB-city\n4\tYork\tgo\tE-city\n5\tBoston\tgo\tS-city\n6\ttoday\tgo\tO\n",
    "conll tag first": "# intent = go\nO\tfly\nO\tto\nI-city\tNew\nI-city\tYork\n"
    "B-city\tBoston\nO\ttoday\n",
    "slurp": '{"intent": "go", "sentence_annotation": '
    '"fly to [city : New York] [city : Boston] today"}\n',
}
SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "bom crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be unmarked": lambda text: text.encode("utf-16-be"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "trailing space": lambda text: ("\n" + text.replace("\n", "  \n") + "\n\n").encode(),
}


def shape(corpus):
    return [(s.intent, [(part.text, part.name) for part in s.segments]) for s in corpus.sentences]


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("form", SAME_CORPUS)
def test_every_text_format_is_recognised_by_content(write, form, saved_as):
    path = write("corpus.txt", SAVED_AS[saved_as](SAME_CORPUS[form]))
    assert shape(read_corpus(path, English())) == [("go", FLY)]


def test_bio_folder(write):
    write("train/seq.in", "fly to New York Boston today\n\n")
    tags = write("train/seq.out", "O O B-city I-city B-city O \n")
    assert shape(read_corpus(tags.parent, English())) == [(None, FLY)]
    write("train/label", "go")
    assert (
        shape(read_corpus(tags.parent, English()))
        == shape(read_corpus(tags, English()))
        == [("go", FLY)]
    )
    with pytest.raises(InputError, match="name one of its folders: train"):
        read_corpus(tags.parent.parent, English())


def test_a_conll_intent_starts_a_sentence_without_a_blank_line(write):
    path = write("c", "# intent = a\nrome B-city\n# intent = b\nstop O\n")
    assert shape(read_corpus(path, English())) == [("a", [("rome", "city")]), ("b", [("stop", "")])]


def test_labels_that_differ_only_in_case_are_warned_of(write, caplog):
    read_corpus(write("c", "fly-<go>\nfly-<Go>"), English())
    assert caplog.messages == ["'Go' and 'go' differ only in case, but are two intents"]


def test_case_frame_notation(write):
    line = "Show-(null) ground-<ground-service> service-<ground-service> for-(m:at-city) "
    (sentence,) = read_corpus(write("c", line + "Winston-Salem-(v:at-city)"), English()).sentences
    assert sentence.intent == "ground-service"
    assert sentence.segments == (
        Segment("Show"),
        Segment("ground service", Role.CONCEPT, "ground-service"),
        Segment("for", Role.MARKER, "at-city"),
        Segment("Winston-Salem", Role.VALUE, "at-city"),
    )


def test_rasa_roles_values_lookups_and_synonyms_stay_text(write):
    corpus = read_corpus(
        write(
            "nlu.yml",
            """nlu:
- intent: no
  examples: |
    - to [LA]{"entity": "city", "role": "to", "value": "Los Angeles"} [one](count:1)
- lookup: on
  examples: [007, off]
- synonym: 1.50
  examples: |
    - null
- regex: zip
  examples: |
    - \\d{5}
""",
        ),
        English(),
    )
    (sentence,) = corpus.sentences
    assert sentence.intent == "no"
    assert sentence.segments[1:] == (
        Segment("LA", Role.VALUE, "to.city", "city", "Los Angeles"),
        Segment("one", Role.VALUE, "count", value="1"),
    )
    assert corpus.lookups == (LookupEntry("on", "007", "007"), LookupEntry("on", "off", "off"))
    assert corpus.synonyms == (Synonym("null", "1.50"),)
    assert [(own.name, own.definition) for own in corpus.declarations] == [("zip", "digits-5")]


def test_dialogflow_zip_and_folder(tmp_path):
    phrase = [
        {"text": "f"},
        {"text": "ly to "},
        {"text": "NYC", "alias": "to", "meta": "@city"},
        {"text": " now", "meta": "@sys.ignore"},
    ]
    members = {
        "agent.json": {"language": "en"},
        "intents/a_b.json": {"name": "a/b"},
        "intents/a_b_usersays_en.json": [{"data": phrase}],
        "intents/a_b_usersays_de.json": [{"data": [{"text": "flieg"}]}],
        "intents/other.json": {"fallbackIntent": True},
        "intents/other_usersays_en.json": [{"data": [{"text": "nonsense"}]}],
        "entities/city_entries_en.json": [{"value": "New York", "synonyms": ["NYC"]}],
    }
    with zipfile.ZipFile(tmp_path / "agent.zip", "w") as archive:
        for name, content in members.items():
            archive.writestr(f"agent/{name}", json.dumps(content))
        archive.extractall(tmp_path)
    corpus = read_corpus(tmp_path / "agent.zip", English())
    assert shape(corpus) == [("a/b", [("fly to", ""), ("NYC", "to"), ("now", "")])]
    assert corpus.sentences[0].segments[1].slot_type == "city"
    assert corpus.lookups == (LookupEntry("city", "NYC", "New York"),)
    assert read_corpus(tmp_path / "agent", English()) == corpus


RASA = "nlu:\n- intent: go\n  examples: |\n    - fine\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.yml", RASA + "  examples: |\n    - again\n", ":5: 'examples' is given twice"),
        ("a.yml", RASA + "\t- tab\n", ":5: not valid YAML"),
        ("a.yml", RASA + '- intent: "\\UFFFFFFFF"\n', ":5: not valid YAML: a number is out"),
        ("a.xml", '<task name="t"><slot name="a" required="y"/></task>', ":1: required must be"),
        ("a.xml", '<type name="t"/>\n<type name="t"/>', ":2: the type 't' is already defined"),
        ("a.xml", '<type name="t"><Value>a</Value></type>', ":1: expected <value> or <slot>"),
        ("a.yml", "version: '3.1'\n", ":1: not a known format: it has the keys version"),
        ("a.txt", " \n", ": the corpus is empty"),
        ("a.txt", "just some words\n", ":1: not a known format"),
        ("a.iob", "BOS a EOS\tO O x\nBOS a b EOS\tO O x\n", ":2: 2 words but 1 tags"),
        ("a.conll", "a B-x\nb X-y\n", ":2: 'X-y' is not a tag"),
        ("a.conll", "a B-x\nb\n", ":2: 1 columns, but line 1 has 2"),
        ("a.jsonl", '{"sentence_annotation": "[city Rome]"}', ":1: '[city Rome]' needs"),
        ("a.txt", "a-(null)\nb-(x:y)\n", ":2: 'b-(x:y)' needs a label"),
        ("a.zip", b"PK\x03\x04 cut", ": unreadable zip file"),
        ("a.txt", b"caf\xc3\xa9-(null)\n\xe9-(null)", ":2: not valid UTF-8"),
        ("a.txt", "a-(null)\nпривет-(null)".encode("cp1251"), ":2: the text is in an unknown"),
        ("a.txt", b"RIFF\x01\x02\x03 some audio", ":1: not text"),
    ],
)
def test_a_fault_names_file_line_and_cause(write, name, content, message):
    path = write(name, content)
    with pytest.raises(InputError) as caught:
        read_corpus(path, English())
    assert str(caught.value).startswith(f"{path}{message}")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.yml", RASA + "    - to [Rome(city)\n", ":5: unclosed '['"),
        ("a.yml", RASA + "    - to [Rome](city\n", ":5: '[Rome](city' needs a complete slot"),
        ("a.yml", RASA + "    - to Rome](city)\n", ":5: a ']' that nothing opened"),
        ("a.yml", RASA + "    - to [](city)\n", ":5: the value of 'city' is empty"),
        ("a.yml", RASA + "    - [a]{entity}\n", ":5: not valid JSON"),
        ("a.yml", RASA + '    - [a]{"role": "x"}\n', ":5: \"entity\" of 'a' is missing"),
        ("a.yml", RASA + "    no dash\n", ":5: an example must start with '- '"),
        ("a.yml", RASA + "    - ?!\n", ":5: nothing to say"),
        ("a.yml", RASA + "- intnet: x\n", ":5: an item needs exactly one of"),
        ("a.yml", RASA + "- intent: x\n", ":5: intent 'x' has no examples"),
        ("a.jsonl", '{"sentence_annotation": "a"}\n{"intent": "b"}', ':2: the line needs "text"'),
        ("a.jsonl", '{"sentence_annotation": "a"}\n\n{"sen', ":3: not valid JSON"),
    ],
)
def test_an_odd_example_is_left_out_with_its_line_and_cause(write, caplog, name, content, message):
    path = write(name, content)
    assert len(read_corpus(path, English()).sentences) == 1
    assert f"{path}{message}" in caplog.text


def test_bio_files_must_agree(write):
    write("seq.in", "a b\nc\n")
    with pytest.raises(InputError, match=r"seq.in:2: seq.out has no line"):
        read_corpus(write("seq.out", "O O\n"), English())
    with pytest.raises(InputError, match=r"seq.out:2: 1 words but 2 tags"):
        read_corpus(write("seq.out", "O O\nO O\n"), English())


def test_windows_1252_keeps_its_letters(write, caplog):
    path = write("a.txt", "I’d-(null) Café-(v:place)".encode("cp1252"))
    assert read_corpus(path, English()).sentences[0].text == "I’d Café"
    assert "a.txt:1: not UTF-8, so read as Windows-1252" in caplog.text


def test_two_releases_of_atis_agree(data):
    folder = read_corpus(data / "atis" / "test", English())
    assert len(folder.sentences) == 893
    assert read_corpus(data / "atis" / "atis.test.w-intent.iob", English()) == folder


def test_barista_export_agrees_with_its_yaml(data):
    def orders(path):
        return sorted(
            [(English().spoken_words(part.text), part.name) for part in sentence.segments]
            for sentence in read_corpus(data / "barista" / path, English()).sentences
            if sentence.intent == "orderDrink"
        )

    assert orders("data/dialogflow/barista_432.zip") == orders("text/train-432.yml")


def test_a_rasa_project_gives_only_its_training_data(write):
    for name in ("tests/test_nlu.yml", "data/.old/nlu.yml"):
        write(f"p/{name}", RASA.replace("go", "wrong"))
    write("p/data/other.yml", "- a list\n")
    project = write("p/data/nlu.yml", RASA).parent.parent
    assert [sentence.intent for sentence in read_corpus(project, English()).sentences] == ["go"]
