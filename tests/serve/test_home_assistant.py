import re
import time
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStop
from wyoming.client import AsyncClient
from wyoming.intent import NotRecognized

import semdec
from semdec.serve.following import following
from semdec.serve.service import Service
from semdec.serve.settings import Replies
from tests.home_assistant import TOKEN, home_assistant, new_house

HOUSE = """
entities:
- {name: Lamp 2, domain: light}
- {name: Kettle, domain: switch}
areas: [Kitchen]
"""
CORPUS = """
slot_types: {length: duration}
responses:
  HassStartTimer: Timer started
nlu:
- intent: HassTurnOn
  examples: |
    - turn on [Lamp 2](name)
    - turn on the [kitchen](area) lights
- intent: HassTurnOff
  examples: |
    - turn off the [lights](domain:light)
    - turn off all the [lights](domain:light)
    - turn off [Lamp 2](name) and [Kettle](name)
- intent: HassStartTimer
  examples: |
    - set a timer for [five minutes](length)
"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    (house := tmp_path_factory.mktemp("house") / "house.yaml").write_text(HOUSE)
    semdec.build(home_assistant=house).save(file := house.with_suffix(".semdec"))
    return Service(file)


def sent(service, text):
    reply = service.recognise(text, None)
    if isinstance(reply, NotRecognized):
        return reply.text
    return reply.name, {entity.name: entity.value for entity in reply.entities}


def transcript_of(serving, service, samples, stops=True):
    async def scenario(uri):
        async with AsyncClient.from_uri(uri) as client:
            for piece in np.array_split(samples, len(samples) // 1600):
                await client.write_event(AudioChunk(16000, 2, 1, piece.tobytes()).event())
            if stops:
                await client.write_event(AudioStop().event())
            while not Transcript.is_type((event := await client.read_event()).type):
                pass
            return event.data["text"]

    return serving(scenario, service)


def test_the_transcript_spells_names_as_the_house_does(serving, service, speak):
    def heard(text, own=service):
        return transcript_of(serving, own, soundfile.read(speak(text), dtype="int16")[0])

    assert re.fullmatch("set Lamp 2 (to )?50 ?(%|percent)", heard("set lamp two to fifty percent"))
    assert heard("turn on the dishwasher") == ""
    passing_on = replace(service, replies=Replies(open_transcript=True))
    assert "dishwasher" in heard("turn on the dishwasher", passing_on).lower()


def test_a_false_wake_ends_within_fifteen_seconds(serving, service):
    hiss = np.random.default_rng(0).normal(0, 30, 14 * 16000).astype(np.int16)
    assert transcript_of(serving, replace(service, patience=1.0), hiss, stops=False) == ""


def test_the_agent_answers_aloud_and_reaches_only_what_was_named(service):
    assert sent(service, "turn on lamp 2") == ("HassTurnOn", {"name": "Lamp 2"})
    assert "Turned on" in service.recognise("turn on lamp 2", None).text
    assert sent(service, "turn off all the lights") == ("HassTurnOff", {"domain": "light"})
    for text in ("turn off the lights", "turn on lamp 2 and turn off the kettle", "sing"):
        assert sent(service, text) == "Sorry, I couldn't understand that"
    placed = replace(service, replies=Replies(area="Kitchen", not_understood="Pardon?"))
    assert sent(placed, "turn off the lights")[1] == {"domain": "light", "area": "Kitchen"}
    assert sent(placed, "sing") == "Pardon?"


def test_a_corpus_with_home_assistants_intents(text_model, tmp_path, speak, write):
    text_model(CORPUS).save(tmp_path / "model")
    service = Service(tmp_path / "model", replies=Replies(not_understood="No"))
    for text in ("turn on the kitchen lights", "turn off the lights", "turn off lamp 2 and kettle"):
        assert service.model.parse(text).intent
        assert sent(service, text) == "No"
    assert sent(service, "turn off all the lights") == ("HassTurnOff", {"domain": "light"})
    assert sent(service, "set a timer for 90 seconds")[1] == {"minutes": 1, "seconds": 30}
    assert service.recognise("set a timer for an hour", None).text == "Timer started"
    assert service.transcript(service.model.parse("turn on lamp two")) == "turn on Lamp 2"


def test_a_renamed_device_is_followed(monkeypatch, tmp_path):
    monkeypatch.setenv("HASS_TOKEN", TOKEN)
    with home_assistant(house := new_house()) as address:
        semdec.build(home_assistant=address, text_only=True).save(file := tmp_path / "model")
        service, deadline = Service(file), time.monotonic() + 120
        assert sent(service, "turn on lamp 2")[0] == "HassTurnOn"
        with following(file, address, 0.05):
            house["light.lamp_2"][0]["friendly_name"] = "Lantern"
            while sent(service, "turn on the lantern")[0] != "HassTurnOn":
                assert time.monotonic() < deadline
                time.sleep(0.05)
    assert service.model.parse("turn on lamp 2").status == "no_match"
