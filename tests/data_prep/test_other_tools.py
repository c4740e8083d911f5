"""Sources as other tools write them, with the oddities that real projects have."""

import json

import pytest

import semdec
from semdec.errors import InputError
from tests.data_prep.samples import EXPORTS, SENTENCE

RASA = "nlu:\n- intent: bye\n  examples: |\n    - goodbye\n"
SRGS = """<grammar xmlns="http://www.w3.org/2001/06/grammar" xml:lang="en" root="r" version="1.0">
<rule id="r">{}</rule>{}</grammar>"""
DIGIT = """<rule id="d"><one-of>
<item>one<tag>out="1"</tag></item><item>two<tag>out="2"</tag></item></one-of></rule>"""


@pytest.fixture
def model_of(text_model):
    return lambda content, name: text_model(content, name, sentence_encoder="none")


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("saved", [str, lambda text: "\ufeff" + text.replace("\n", "\r\n")])
def test_each_format_gives_the_same_meaning(model_of, meaning, name, saved):
    model = model_of(saved(EXPORTS[name]), name)
    assert meaning(model.parse(SENTENCE)) == ("go", [("city", "New York")])


@pytest.mark.parametrize(
    ("name", "content", "text", "expected"),
    [
        ("a.txt", "# doors\n- Open the door!\nstop\n", "open the door", ("open_the_door", [])),
        ("alexa.json", None, "book twenty one seats", ("go", [("count", 21)])),
        ("alexa.json", None, "fly to NYC cafe", ("go", [("city", "New York")])),
        ("alexa.json", None, "stop", ("AMAZON.StopIntent", [])),
        ("rhino.yml", None, "please take me to rome cafe", ("go", [("city", "Rome")])),
        ("rhino.yml", None, "book ninety seats", ("go", [("count", 90)])),
        ("rhino.yml", None, "book one hundred seats", "no_match"),
        ("rasa.json", None, "fly to roma cafe", ("go", [("city", "Rome")])),
        (
            "a.yml",
            RASA + "- regex: pin\n  examples: |\n    - \\d{4}\n"
            "- intent: pin\n  examples: |\n    - my code is [1234](pin)\n",
            "my code is nine oh one two",
            ("pin", [("pin", "9012")]),
        ),
        ("a.ini", "[a]\nwhats the time\n", "what's the time", ("a", [])),
        (
            "a.ini",
            "[a]\nplay (*){song} now\n",
            "play blue moon now",
            ("a", [("song", "blue moon")]),
        ),
        ("a.ini", "[a]\non ($rhasspy/days){day}\n", "on monday", ("a", [("day", "Monday")])),
        ("a.ini", "[a]\nlamp [please]{domain:light}\n", "lamp", ("a", [("domain", "light")])),
        (
            "a.gram",
            'grammar a; public <a> = turn (on {this.state = "yes";} | off);',
            "turn on",
            ("a", [("state", "yes")]),
        ),
        (
            "a.grxml",
            SRGS.format(
                '<ruleref uri="builtin:grammar/digits?length=2"/><tag>out.n=rules.latest()</tag>',
                "",
            ),
            "oh seven",
            ("r", [("n", "07")]),
        ),
        (
            "a.grxml",
            SRGS.format(
                '<tag>out=""</tag>'
                '<item repeat="3"><ruleref uri="#d"/><tag>out += rules.d</tag></item>',
                DIGIT,
            ),
            "two one one",
            ("r", [("r", "211")]),
        ),
    ],
)
def test_meanings(model_of, meaning, name, content, text, expected):
    assert meaning(model_of(content or EXPORTS[name], name).parse(text)) == expected


def test_a_slot_file_that_starts_with_a_digit_is_no_money(model_of, write, meaning):
    write("slots/2nd_floor", "lamp\n")
    model = model_of("[a]\nlight the ($2nd_floor){name}\n", "sentences.ini")
    assert meaning(model.parse("light the lamp")) == ("a", [("name", "lamp")])


@pytest.mark.parametrize(
    ("name", "content", "warnings"),
    [
        (
            "a.yml",
            RASA + "    - bye]\n    - 👍\n- intent: later\n",
            ["a.yml:5", "a.yml:6", "a.yml:7"],
        ),
        ("a.yml", RASA + "- regex: id\n  examples: [a+b]\n", ["a.yml:5: regex 'id' is left out"]),
        ("a.yml", "slot_type:\n  a: date\n" + RASA, ["a.yml:1", "did you mean 'slot_types'"]),
        (
            "a.yml",
            RASA + '    - bye [Al]{"entity": "who", "group": "1"}\n',
            ["groups are not kept"],
        ),
        ("a.jsonl", '{"text": "hi", "intent": "a"}\n{"text": "hi"}\n{"te\n', [":2: ", ":3: "]),
        ("a.gram", "grammar a;\npublic <a> = on {this.n = this.n + 1};", ["a.gram:2: the script"]),
        ("a.json", EXPORTS["alexa.json"].replace("AMAZON.NUMBER", "AMAZON.Actor"), ["free text"]),
        ("a.json", EXPORTS["alexa.json"].replace("StopIntent", "FallbackIntent"), ["left out"]),
    ],
)
def test_nothing_is_passed_over_in_silence(model_of, caplog, name, content, warnings):
    assert model_of(content, name).info()["intents"]
    assert [part for part in warnings if part not in caplog.text] == []


def test_dialogflow_says_what_it_cannot_keep(write, tmp_path, caplog):
    parameters = [{"name": "state", "dataType": "@sys.any", "value": "on"}]
    said = [{"text": "wake me "}, {"text": "at dawn", "alias": "when", "meta": "@sys.date-time"}]
    write("agent.json", '{"language": "en"}')
    write("intents/a.json", json.dumps({"name": "a", "responses": [{"parameters": parameters}]}))
    write("intents/a_usersays_en.json", json.dumps([{"data": said}, {"data": [{"text": "👍"}]}]))
    assert semdec.build(tmp_path, text_only=True, sentence_encoder="none").info()["sentences"] == 1
    for part in ("sys.date-time", "state of a", "nothing to say"):
        assert part in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "parts"),
    [
        ("a.ini", "[a]\nset (1..){n}\nfine\nopen (the\n", ["a.ini:2: the range", "a.ini:4: "]),
        (
            "a.gram",
            "grammar a;\npublic <a> = (x;\n<b> = y;\n<c> = ];",
            ["a.gram:2: ", "a.gram:4: "],
        ),
        (
            "a.yml",
            EXPORTS["rhino.yml"].replace("$town", "$x").replace("$pv.", "$y"),
            [":4: ", ":5: "],
        ),
        ("a.json", EXPORTS["alexa.json"].replace("{c", "{x"), ["a.json:3: ", "'xity'", "'xount'"]),
        ("a.yml", "name: shop\nitems: 3\n", ["it has the keys name, items", "can be a CSV"]),
        ("a.json", '{"flows": [], "id": 3}', ["it has the keys flows, id", "an Alexa"]),
        ("a.md", "## intent:greet\n- hey {you}\n", ["it starts with '## intent:greet'"]),
    ],
)
def test_all_faults_are_told_at_once(model_of, name, content, parts):
    with pytest.raises(InputError) as caught:
        model_of(content, name)
    assert [part for part in parts if part not in str(caught.value)] == []
