"""Models in other languages. Rhasspy's recordings are synthetic."""

import json
import zipfile

import numpy as np
import pytest
import soundfile

import semdec
from semdec.cli.main import main

GERMAN = """[An]
schalte das licht (im bad | in der küche){raum} (ein | aus){z}
[Timer]
stelle einen timer auf (1..60){n} minuten
"""


@pytest.mark.parametrize(
    ("code", "sentence", "text", "slots"),
    [
        ("de", "timer auf (1..60){n} minuten", "Timer auf zwanzig Minuten", [20]),
        ("de", "timer auf (1..60){n} minuten", "Timer auf 61 Minuten", None),
        ("de", "(wohnzimmerlampe){a} an", "Wohnzimmer-Lampe an", ["wohnzimmerlampe"]),
        ("de", "(wohnzimmer){a} lampe an", "Wohnzimmerlampe an", ["wohnzimmer"]),
        ("de", "(bad lampe | badlampe an){a}", "Badlampe", ["bad lampe"]),
        ("de", "(1..20){a} [und] (1..20){b}", "einundzwanzig", None),
        ("de", "licht (an){a}", "äh, Licht an", ["an"]),
        ("es", "(año | ano){a}", "AN\u0303O", ["año"]),
        ("es", "(año){a}", "ano", None),
        ("fr", "ouvre l'(entrée | école){a}", "Ouvre l’entrée !", ["entrée"]),
        ("fr", "ouvre (l'entrée){a}", "ouvre l'entrée", ["l'entrée"]),
        ("fr", "à ($semdec/decimal){a} degrés", "à 19,5°", [19.5]),
        ("ru", "свет в (гараже){a}", "Свет в ГАРАЖЕ.", ["гараже"]),
        ("tr", "(ışık){a}", "IŞIK", ["ışık"]),
        ("hi", "(बत्ती){a} जलाओ", "बत्ती जलाओ।", ["बत्ती"]),
        ("zh", "打开(客厅 | 卧室){a}的灯", "打开客厅的灯。", ["客厅"]),
        ("zh", "调到(1..100){a}度", "调到二十五度", [25]),
        ("ja", "(1..60){a}分のタイマー", "15分のタイマー", [15]),
        ("ko", "(1..60){a} 분 타이머", "삼십분 타이머", [30]),
        ("th", "เปิด(ไฟ){a}", "เปิดไฟ", ["ไฟ"]),
        ("eu", "jarri (1..500){a}", "jarri 250", [250]),
        ("nl", "koop ($semdec/text){a}", "koop Crème fraîche", ["Crème fraîche"]),
    ],
)
def test_typed_sentences(text_model, code, sentence, text, slots):
    result = text_model(f"[A]\n{sentence}\n", language=code).parse(text)
    assert ([slot.value for slot in result.slots] if result.intent else None) == slots


def test_the_language_is_stored(text_model, tmp_path):
    text_model(GERMAN, language="de-AT").save(tmp_path / "model")
    model = semdec.load(tmp_path / "model")
    assert model.info()["language"] == "de"
    assert model.parse("stelle einen timer auf zwanzig minuten").slots[0].value == 20


@pytest.mark.parametrize(
    "source",
    [
        "#JSGF V1.0 UTF-8 de;\ngrammar g;\npublic <a> = tür öffnen;",
        "#ABNF 1.0;\nlanguage de-DE;\nroot $a;\n$a = tür öffnen;",
        '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0"\n xml:lang="de" root="a">'
        '<rule id="a">tür öffnen</rule></grammar>',
        "language: de\nnlu:\n- intent: a\n  examples: |\n    - Tür öffnen\n",
    ],
    ids=["jsgf", "abnf", "grxml", "yaml"],
)
def test_a_source_may_declare_its_language(text_model, source):
    options = {"sentence_encoder": "none"}
    assert text_model(source, **options).samples(1)[0].text.startswith(("tür", "öffnen"))
    assert text_model(source.encode("utf-16"), **options).info()["language"] == "de"
    assert text_model(source, language="en", **options).info()["language"] == "en"


def test_a_dialogflow_agent_declares_its_language(tmp_path):
    with zipfile.ZipFile(tmp_path / "agent.zip", "w") as agent:
        agent.writestr("agent.json", '{"language": "fr"}')
        agent.writestr("intents/a.json", '{"name": "a"}')
        agent.writestr("intents/a_usersays_fr.json", '[{"data": [{"text": "éteins"}]}]')
    model = semdec.build(tmp_path / "agent.zip", text_only=True, sentence_encoder="none")
    assert model.info()["language"] == "fr"


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        (GERMAN, "--language de"),
        ("[A]\nallume la lampe du salon\nquelle heure est-il\n", "--language fr"),
        ("[A]\nвключить свет\n", "--language with their code"),
        ("[A]\nnyalakan lampu dapur\nmatikan kipas kamar tidur\n", "--language with their code"),
        ("[A]\nlights on\nforward march\ncall (José | François | Jürgen | Søren){a}\n", None),
        ("[A]\norder café au lait\nplay la bamba\nturn off the radio\n", None),
    ],
)
def test_other_languages_built_as_english_draw_a_warning(text_model, caplog, source, advice):
    text_model(source)
    assert advice in caplog.text if advice else "English" not in caplog.text
    caplog.clear()
    text_model(source, language="en")
    assert "English" not in caplog.text


def test_what_cannot_be_built_says_why(write):
    with pytest.raises(semdec.SemdecError, match="that one is 'de'"):
        semdec.build(write("a.ini", GERMAN), language="German")
    with pytest.raises(semdec.SemdecError, match="no built-in acoustic model: give one with --am"):
        semdec.build(write("a.ini", GERMAN), language="de", whisper="none")


def test_a_ctc_model_keeps_its_accents(write, tmp_path, capsys):
    tokens = ["<pad>", "|", *"cefhilnrstöüß"]
    write("am/vocab.json", json.dumps({token: n for n, token in enumerate(tokens)}))
    said = [tokens.index(own) for letter in "tür|öffnen" for own in (letter, letter, "<pad>")]
    np.save(tmp_path / "a.npy", 12 * np.eye(len(tokens), dtype=np.float32)[[0, 0, *said, 0]])
    source = write("a.ini", "[open]\nTür öffnen\n[close]\nTür schließen\n")
    model = semdec.build(source, language="de", am=tmp_path / "am")
    result = model.decode(tmp_path / "a.npy")
    assert (result.intent, result.text) == ("open", "tür öffnen")


def test_paraphrases_and_negations_in_german(text_model, meaning):
    model = text_model(
        """
language: de
slot_types: {dauer: duration}
nlu:
- intent: wetter
  examples: |
    - wie wird das Wetter
    - regnet es heute
    - brauche ich einen Schirm
- intent: timer
  examples: |
    - stelle einen Timer auf [fünf Minuten](dauer)
    - wecke mich in [einer Stunde](dauer)
- intent: licht_an
  examples: |
    - schalte das Licht ein
    - mach das Licht an
"""
    )
    assert "multilingual" in model.info()["sentence_encoder"]
    assert model.parse("wird es heute regnen").intent == "wetter"
    distant = model.parse("wie ist die Wettervorhersage")
    assert (distant.nearest or distant).intent == "wetter"
    found = model.parse("bitte stell einen Timer auf anderthalb Stunden")
    assert meaning(found) == ("timer", [("dauer", 5400)])
    for text in ("schalte das Licht nicht ein", "mach das Licht aus"):
        assert model.parse(text).reason == "negated"
    assert model.parse("wer hat den Faust geschrieben").status == "no_match"


@pytest.fixture(scope="module")
def french(data):
    folder = data / "rhasspy-test" / "fr"
    return semdec.build(folder / "sentences.ini", language="fr"), folder


def test_french_speech(french, meaning):
    model, folder = french
    result = model.decode(file := folder / "éteindre_léclairage_de_garage.opus")
    slots = [("state", "off"), ("name", "l'éclairage de garage")]
    assert meaning(result) == ("ChangeLightState", slots)
    assert result.text == "éteindre l'éclairage de garage"
    times = [time for word in result.words for time in (word.start, word.end)]
    assert times == sorted(times)
    assert 0.5 < times[-1] - times[0] < times[-1] + 0.3 <= soundfile.info(file).duration + 0.6
    assert model.decode(folder.parent / "de" / "wie_spät_ist_es.opus").status == "no_match"


def test_a_stream_finds_its_utterances_without_the_viterbi_search(french):
    model, folder = french
    names = "quelle_est_la_température", "éteindre_la_lampe_de_salon"
    (first, rate), (second, _) = (soundfile.read(folder / f"{name}.opus") for name in names)
    audio = np.concatenate([np.zeros(rate), first, np.zeros(2 * rate), second, np.zeros(2 * rate)])
    audio += np.random.default_rng(0).normal(0, 1e-3, len(audio))
    stream = model.stream(rate)
    events = [event for piece in np.array_split(audio, 37) for event in stream.feed(piece)]
    assert [event.result.intent for event in events] == ["GetTemperature", "ChangeLightState"]
    assert stream.finish() == []
    assert events[0].time < 2 + len(first) / rate < 1 + events[1].result.words[0].start
    assert [e.result.status for e in model.stream(rate).finish()] == ["no_speech"]


def test_a_long_recording_is_cut_to_its_speech(french):
    model, folder = french
    samples, rate = soundfile.read(folder / "quelle_est_la_température.opus")
    result = model.decode(np.pad(samples, 20 * rate), rate)
    assert (result.intent, round(result.words[0].start)) == ("GetTemperature", 20)
    assert "semdec listen" in model.decode(np.tile(samples, 30), rate).warning


def test_what_needs_the_viterbi_search_is_refused(french, tmp_path, capsys):
    model, folder = french
    model.save(file := tmp_path / "model")
    audio = folder / "quelle_est_la_température.opus"
    for flags in (["--fast"], ["--lattices", str(tmp_path)]):
        assert main(["decode", str(file), str(audio), *flags]) == 2
        assert "has only Whisper" in capsys.readouterr().err
