import asyncio
import json
import threading

import numpy as np
import pytest
import soxr
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioStop
from wyoming.client import AsyncClient
from wyoming.info import Describe, Info, SelectProgram
from wyoming.intent import Intent, NotRecognized, Recognize
from wyoming.ping import Ping

import semdec
from semdec.serve.home_assistant import not_understood
from semdec.serve.pcm import PcmBlocks, PcmFormat
from semdec.serve.service import Service
from tests.serve.clients import ask, audio_messages, exchange, raw_socket, transcribe

DIM = {"room": "living room", "device": "lights", "level": "50%"}


def slots_of(transcript):
    return {slot["name"]: slot["value"] for slot in transcript.context["semdec"]["slots"]}


def describe(serving, service=None):
    (reply,) = serving(lambda uri: ask(uri, Describe(), until="info"), service)
    return Info.from_event(reply)


def test_info_offers_speech_to_text_and_intents(serving, home_file):
    info = describe(serving, Service(home_file, "en-GB"))
    for (program,) in (info.asr, info.intent):
        (model,) = program.models
        assert program.installed and model.installed
        assert (model.name, model.languages) == ("home", ["en-GB"])
    assert info.asr[0].requires_external_vad and info.asr[0].supports_transcript_streaming


def test_a_text_only_model_serves_intents_alone(serving, examples, dim, tmp_path):
    semdec.build(examples / "home.yml", text_only=True).save(tmp_path / "text")
    service = Service(tmp_path / "text")
    info = describe(serving, service)
    assert info.intent and not info.asr
    (reply,) = serving(lambda uri: ask(uri, *audio_messages(dim.tobytes())), service)
    assert reply.data["code"] == "unsupported"
    assert "text only" in reply.data["text"]


def test_home_assistants_two_requests(serving, dim):
    async def scenario(uri):
        heard = await transcribe(uri, dim.tobytes(), size=320)
        question = Transcript(heard.text, {"conversation_id": "7"}, "en")
        return heard, Intent.from_event(*await ask(uri, question, until="intent"))

    heard, intent = serving(scenario)
    assert slots_of(heard) == {entity.name: entity.value for entity in intent.entities} == DIM
    assert (intent.name, intent.context, intent.text) == ("dim", {"conversation_id": "7"}, None)


def test_words_come_before_the_audio_stops_and_a_connection_can_ask_again(serving, dim):
    *audio, stop = audio_messages(dim.tobytes())
    audio[0] = Transcribe(context={"turn": 1})

    async def scenario(uri):
        async with AsyncClient.from_uri(uri) as client:
            early = await exchange(client, audio, "transcript-chunk")
            late = await exchange(client, [stop], "transcript-stop")
            # Only chunks, as the library's own servers accept.
            return early, late, await exchange(client, [*audio[2:], stop], "transcript-stop")

    early, late, again = serving(scenario)
    assert [reply.type for reply in early] == ["transcript-start", "transcript-chunk"]
    assert late[-2].type == "transcript"
    assert late[-2].data["context"].pop("turn") == 1
    assert again[-2] == late[-2]


@pytest.mark.parametrize(
    ("rate", "width", "channels"), [(22050, 1, 1), (44100, 3, 2), (48000, 4, 6), (16000, 2, 2)]
)
def test_any_pcm_format_in_chunks_that_split_samples(serving, dim, rate, width, channels):
    speech = soxr.resample(dim / np.abs(dim).max() * 0.9, 16000, rate)
    frames = np.zeros((len(speech), channels), "<i4")
    frames[:, -1] = np.round(speech * 2 ** (8 * width - 1))
    octets = (frames + (128 if width == 1 else 0)).astype("<i4").view("u1").reshape(-1, 4)
    pcm = octets[:, :width].tobytes()
    assert slots_of(serving(lambda uri: transcribe(uri, pcm, (rate, width, channels), 4001))) == DIM


def test_24_bit_samples_keep_their_sign_and_half_a_frame_is_dropped():
    blocks = PcmBlocks(PcmFormat(16000, 3, 2))
    assert not list(blocks.add(bytes.fromhex("ffffff 010000 000080 ffff7f 1234")))
    assert (blocks.rest() >> 8).tolist() == [[-1, 1], [-(2**23), 2**23 - 1]]


def test_no_audio_and_a_rejected_command_give_no_text(serving, home_file, dim):
    nothing = serving(lambda uri: transcribe(uri, b""))
    assert (nothing.text, nothing.context["semdec"]["status"]) == ("", "no_speech")
    service = Service(home_file, options=semdec.SearchOptions(intents=["switch"]))
    rejected = serving(lambda uri: transcribe(uri, dim.tobytes()), service)
    assert (rejected.text, rejected.context["semdec"]["status"]) == ("", "no_match")
    assert rejected.context["semdec"]["text"]


def test_with_patience_the_server_ends_the_utterance_and_answers_once(serving, home_file, dim):
    service = Service(home_file, patience=1.0)
    pause = np.random.default_rng(0).integers(-3, 4, 48000, np.int16)
    *audio, _ = audio_messages(np.concatenate([dim, pause, dim, pause]).tobytes())

    async def scenario(uri):
        async with AsyncClient.from_uri(uri) as client:
            first = await exchange(client, audio, "transcript-stop")
            return first, await exchange(client, [AudioStop(), Ping()], "pong")

    first, after = serving(scenario, service)
    assert slots_of(Transcript.from_event(first[-2])) == DIM
    assert [reply.type for reply in after] == ["pong"]
    assert not describe(serving, service).asr[0].requires_external_vad


def test_vad_sensitivity_changes_when_the_utterance_ends(home_file, dim):
    audio = np.concatenate([dim, np.random.default_rng(0).integers(-3, 4, 64000, np.int16)])
    service = Service(home_file, patience=1.0)
    soon, usual, late = (
        next(event.time for event in service.stream(16000, name).feed(audio) if event.result)
        for name in ("aggressive", "unheard of", "relaxed")
    )
    assert soon < usual < late


@pytest.mark.parametrize(
    "text", ["", "colourless green ideas sleep", "dim the lights" + " " * 1000]
)
def test_other_text_is_not_recognised(serving, text):
    (reply,) = serving(lambda uri: ask(uri, Recognize(text, {"a": 1}), until="not-recognized"))
    assert NotRecognized.from_event(reply) == NotRecognized(not_understood("en"), {"a": 1})


def test_unknown_types_are_ignored_and_long_replies_arrive_whole(serving):
    text = "é" * 100_000
    (reply,) = serving(lambda uri: ask(uri, SelectProgram("x"), Ping(text), until="pong"))
    assert reply.data == {"text": text}


def test_rhasspy_3_finds_the_data_in_the_header(serving):
    async def scenario(uri):
        async with raw_socket(uri) as (reader, writer):
            writer.write(b'{"type": "audio-unknown", "data": null}\n')
            writer.write(b'{"type": "recognize", "data": {"text": "dim the lamp"}}\n')
            writer.write_eof()
            return json.loads(await reader.read())

    entities = [{"name": "device", "value": "lights"}]
    assert serving(scenario) == {"type": "intent", "data": {"name": "dim", "entities": entities}}


def test_the_server_answers_while_a_search_is_busy(serving, dim, monkeypatch):
    busy, released, feed = threading.Event(), threading.Event(), semdec.Stream.feed

    def held_feed(stream, chunk):
        busy.set()
        assert released.wait(10)
        return feed(stream, chunk)

    async def scenario(uri):
        monkeypatch.setattr(semdec.Stream, "feed", held_feed)
        speaker = asyncio.create_task(transcribe(uri, dim.tobytes()))
        await asyncio.to_thread(busy.wait, 10)
        await ask(uri, Ping(), until="pong")
        released.set()
        return await speaker

    assert slots_of(serving(scenario)) == DIM
