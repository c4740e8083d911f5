import dataclasses
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import semdec
from semdec import SearchOptions, SemdecError


def test_the_example_recording(home, examples):
    result = home.decode(examples / "dim.wav")
    assert (result.id, result.status, result.intent) == ("dim", "ok", "dim")
    assert result.text == "dim the lounge lights to fifty percent"
    level = result.slots[-1]
    assert (level.name, level.value, level.text) == ("level", "50%", "fifty percent")
    assert (level.start, level.end) == (result.words[-2].start, result.words[-1].end)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.intent = "other"


def test_engines_threads_and_earlier_files_make_no_difference(home, examples, speak):
    files = [examples / "dim.wav", speak("turn off the radio", "slt")] * 3
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(home.decode, files))
    reference = [home.decode(file, options=SearchOptions(engine="numpy")) for file in files[:2]]
    assert results == reference * 3
    assert results[1].text == "turn off the radio"


@pytest.mark.parametrize("variant", ["plain", "context", "numbered"])
@pytest.mark.parametrize(("order", "classes"), [(1, "lookups"), (3, "none"), (3, "all")])
def test_every_kind_of_network_decodes(examples, speak, variant, order, classes):
    settings = {"variant": variant, "order": order, "classes": classes}
    model = semdec.build(examples / "home.yml", kind="annotated", **settings)
    result = model.decode(speak("how warm is it in the living room"))
    assert (result.intent, result.slots[0].value) == ("get_temperature", "living room")


@pytest.mark.parametrize("whisper", ["base", "none"])
def test_own_pronunciations_replace_cmudicts(write, speak, whisper):
    corpus = write("c", "call-<call> Siobhan-(v:name)\ncall-<call> Mary-(v:name)")
    lexicon = write("d", "mary K AE T\nSiobhan M EH1 R IY0\nsiobhan D AO G")
    model = semdec.build(corpus, lexicon=lexicon, whisper=whisper)
    heard = [model.decode(speak(f"call {name}")).slots[0].value for name in ("Mary", "dog", "cat")]
    assert heard == ["Siobhan", "Siobhan", "Mary"]


def test_a_path_that_stops_short_is_never_ok(write, examples):
    model = semdec.build(write("c", "long-<long>"), lexicon=write("d", "long" + " AH M" * 100))
    result = model.decode(examples / "dim.wav")
    assert (result.status, result.intent, result.slots) == ("no_match", None, ())


@pytest.mark.parametrize(
    "settings",
    [
        {"beam": 0},
        {"beam": float("nan")},
        {"max_active": 0},
        {"engine": "c"},
        {"acoustic_scale": -1},
    ],
)
def test_bad_options(settings):
    with pytest.raises(SemdecError, match=next(iter(settings))):
        SearchOptions(**settings)


def test_a_text_only_model_says_so(examples):
    model = semdec.build(examples / "home.yml", text_only=True)
    with pytest.raises(SemdecError, match="built for text only"):
        model.decode(examples / "dim.wav")


def test_human_coffee_orders(data):
    barista = data / "barista"
    model = semdec.build(barista / "text" / "train-432.yml", kind="annotated")
    labels = json.loads((barista / "data" / "label" / "label.json").read_text())
    files = sorted((barista / "data" / "speech" / "clean").iterdir())[::6]
    assert len(files) == 52
    right = 0
    for file in files:
        expected = labels[f"{file.stem}.wav"]["slots"].items()
        found = [(slot.name, slot.value) for slot in model.decode(file).slots]
        right += sorted(found) == sorted((name, value.strip()) for name, value in expected)
    assert right / len(files) >= 0.94


def test_words_in_capitals_may_be_spelled(write, speak, caplog):
    grammar = write("g.jsgf", "public <a> = turn on the (AC | LED | HDMI | wi-fi) {d};")
    model = semdec.build(grammar, lexicon=write("d", "wi-fi W AY F AY"))
    assert [
        model.decode(speak(f"turn on the {said}")).slots[0].value for said in ("L E D", "H D M I")
    ] == ["LED", "HDMI"]
    assert "'wi-fi' is not used: the sources' words are wi and fi" in caplog.text


@pytest.mark.parametrize(
    ("sentence", "typed", "status"),
    [
        ("wifi on", "Wi-Fi on", "ok"),
        ("wi fi on | wifi off", "Wi-Fi on", "ok"),
        ("read my email", "read my e-mail", "ok"),
        ("go away", "go a way", "no_match"),
    ],
)
def test_a_hyphen_may_part_what_the_source_has_as_one_word(text_model, sentence, typed, status):
    assert text_model(f"[Do]\n({sentence})\n", "sentences.ini").parse(typed).status == status
