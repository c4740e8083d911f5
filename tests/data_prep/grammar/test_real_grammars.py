"""Other people's grammars, and the W3C's SRGS implementation-report suite."""

import html
import re

import pytest

import semdec
from semdec import SemdecError
from semdec.files.text.text_files import read_text

META = re.compile(r"""(in|out)\.(\d+)['"]\s*(?:is|content=)\s*(['"])(.*?)\3""", re.DOTALL)
# These do not behave as they state. docs/grammars.md gives the reasons.
EXCEPTIONS = {"conformance-5.grxml", "tag-many.gram", "tag-many.grxml"}


def w3c_cases(folder):
    for file in sorted(folder.glob("*.gr*")):
        text = read_text(file)
        fields = {(side, n): html.unescape(value) for side, n, _, value in META.findall(text)}
        cases = [
            (fields["in", n], fields[side, n] != "REJECT") for side, n in fields if side == "out"
        ]
        is_dtmf = re.search(r"""mode\s*(=\s*['"])?dtmf""", text)
        if cases and not is_dtmf:
            yield file, cases


def test_the_w3c_suite(data):
    failed, count = {}, 0
    for file, cases in w3c_cases(data / "interop" / "srgs-w3c" / "test"):
        try:
            model, refusal = semdec.build(file, text_only=True), ""
        except SemdecError as error:
            model, refusal = None, str(error)
        if "is never fetched" in refusal:
            continue
        for sentence, should_match in cases:
            count += 1
            if (bool(model) and model.parse(sentence).status == "ok") != should_match:
                failed[file.name, sentence] = refusal
    assert {name for name, _ in failed} == EXCEPTIONS, failed
    assert count == 304


REFUSED = {
    "hysoc.xml": "script is never run",
    "voice2json-launch_program.ini": r"\$program needs its values",
}


def test_application_grammars_build_or_say_why_not(data):
    folders = [data / "interop" / name for name in ("jsgf", "srgs-apps", "rhasspy")]
    suffixes = (".gram", ".grxml", ".ini", ".srgs", ".xml")
    files = [file for folder in folders for file in folder.rglob("*") if file.suffix in suffixes]
    assert len(files) == 21
    for file in files:
        if file.name in REFUSED:
            with pytest.raises(SemdecError, match=rf"{file.name}:\d+: {REFUSED[file.name]}"):
                semdec.build(file)
        else:
            model = semdec.build(file)
            samples = model.samples(5)
            assert samples
            assert {model.parse(sample.text).status for sample in samples} == {"ok"}


@pytest.mark.parametrize(
    ("file", "text", "intent", "slots"),
    [
        (
            "srgs-apps/pizza.gram",
            "a large pizza with ham",
            "order",
            {"order.size": "big", "order.topping": "ham"},
        ),
        ("srgs-apps/pizza.srgs", "I want salami please", "order", {"order.topping": "salami"}),
        ("jsgf/voice2json/LightState.gram", "turn off the light", "LightState", {"state": "off"}),
        (
            "rhasspy/voice2json-timers.ini",
            "set a timer for 2 and a half hours",
            "SetTimer",
            {"hours": 2, "minutes": 30},
        ),
        (
            "rhasspy/voice2json-fluent_dataset.ini",
            "resume",
            "ActivateDeactivate",
            {"action": "activate"},
        ),
        (
            "rhasspy/rhasspy-fr.ini",
            "eteindre l'éclairage de garage",
            "ChangeLightState",
            {"state": "éteindre", "name": "l'éclairage de garage"},
        ),
    ],
)
def test_their_meanings(data, file, text, intent, slots):
    result = semdec.build(data / "interop" / file, text_only=True).parse(text)
    assert result.intent == intent
    assert {slot.name: slot.value for slot in result.slots}.items() >= slots.items()
