import asyncio
import json
import logging
import socket

import pytest
from wyoming.audio import AudioChunk, AudioStart
from wyoming.client import AsyncClient
from wyoming.event import async_read_event
from wyoming.intent import Recognize
from wyoming.ping import Ping

from semdec.errors import SemdecError, UsageError
from semdec.model import decoder_of
from semdec.serve.home_assistant import not_understood
from semdec.serve.service import Service
from semdec.serve.settings import DEFAULT_URI, Limits, address_of, uri_of
from tests.serve.clients import MONO_16K, ask, audio_messages, exchange, raw_socket, transcribe


def header(type, **fields):
    return json.dumps({"type": type, **fields}).encode() + b"\n"


def audio_start(**changes):
    return header("audio-start", data={"rate": 16000, "width": 2, "channels": 1} | changes)


GARBAGE = [
    (b"GET / HTTP/1.1\r\n\r\n", "bad-message"),
    (bytes(range(256)), "bad-message"),
    (b"\xff\xfe\xfd\n", "bad-message"),
    (b"[1]\n", "bad-message"),
    (b"{}\n", "bad-message"),
    (b"[" * 50_000 + b"\n", "bad-message"),
    (b"x" * 500_000, "too-large"),
    # No body follows these, so an answer shows that none was waited for.
    (header("audio-chunk", payload_length=2**40), "too-large"),
    (header("ping", data_length=2**19, payload_length=2**19), "too-large"),
    (header("ping", data_length=2**40, payload_length=-(2**40)), "bad-message"),
    (header("ping", payload_length="9"), "bad-message"),
    (header("ping", data=[]), "bad-message"),
    (header("ping", data_length=2) + b"[]", "bad-message"),
    (header("recognize"), "bad-message"),
    (header("recognize", data={"text": "a", "context": 1}), "bad-message"),
    (header("audio-stop"), "bad-message"),
    (audio_start(rate="16000"), "bad-message"),
    (audio_start(width=True), "bad-message"),
    (audio_start(rate=0), "bad-audio"),
    (audio_start(width=8), "bad-audio"),
    (audio_start(channels=10**9), "bad-audio"),
]


async def is_served(uri):
    return (await ask(uri, Ping(), until="pong"))[-1].type == "pong"


async def until_served(uri):
    while not await is_served(uri):
        await asyncio.sleep(0.01)


def test_garbage_and_vanishing_clients_harm_no_stream(serving, dim, caplog):
    messages = audio_messages(dim.tobytes())

    async def misbehave(uri):
        for garbage, code in GARBAGE:
            async with raw_socket(uri) as (reader, writer):
                writer.write(garbage)
                reply = await async_read_event(reader)
                assert (reply.type, reply.data["code"]) == ("error", code), garbage[:80]
                assert await reader.read() == b""
        for unfinished in (b'{"ty', header("audio-chunk", payload_length=100) + b"half"):
            async with raw_socket(uri) as (reader, writer):
                writer.write(audio_start() + unfinished)
                await async_read_event(reader)

    async def scenario(uri):
        alone = await transcribe(uri, dim.tobytes())
        async with AsyncClient.from_uri(uri) as client:
            await exchange(client, messages[:15], "transcript-start")
            await misbehave(uri)
            *_, beside = await exchange(client, messages[15:], "transcript")
        (worker,) = serving.workers
        while worker.streams or decoder_of(worker)._streams:  # abandoned streams are freed
            await asyncio.sleep(0.01)
        assert alone.text
        assert beside.data == alone.event().data

    serving(scenario)
    assert max(record.levelno for record in caplog.records) == logging.WARNING


def test_half_a_surrogate_pair_is_only_text(serving):
    async def scenario(uri):
        async with raw_socket(uri) as (reader, writer):
            writer.write(header("recognize", data={"text": "\ud800", "context": {"a": "\ud800"}}))
            return await async_read_event(reader)

    assert serving(scenario).data == {"text": not_understood("en"), "context": {"a": "\ud800"}}


def test_a_stream_may_reach_its_limit_but_not_pass_it(serving):
    async def scenario(uri):
        assert (await transcribe(uri, bytes(32000))).text == ""
        return await ask(uri, *audio_messages(bytes(32002)))

    assert serving(scenario, max_stream_seconds=1)[-1].data["code"] == "too-long"


def test_the_format_cannot_change_within_a_stream(serving):
    replies = serving(lambda uri: ask(uri, AudioStart(*MONO_16K), AudioChunk(8000, 2, 1, b"ab")))
    assert replies[-1].data["code"] == "bad-audio"


def test_dripping_bytes_counts_as_idle(serving):
    async def scenario(uri):
        async with raw_socket(uri) as (reader, writer):
            reply = asyncio.create_task(async_read_event(reader))
            for _ in range(500):
                writer.write(b" ")
                if (await asyncio.wait([reply], timeout=0.02))[0]:
                    return reply.result()
            pytest.fail("the connection stayed open")

    assert serving(scenario, idle_seconds=0.2).data["code"] == "idle"


def test_a_client_that_never_reads_is_dropped(serving):
    async def scenario(uri):
        async with raw_socket(uri) as (_, writer):
            with pytest.raises(ConnectionError):
                for _ in range(2000):
                    writer.write(header("ping", data={"text": "x" * 50_000}))
                    await writer.drain()
        await until_served(uri)

    serving(scenario, idle_seconds=0.3, max_connections=1)


def test_a_full_server_says_so_until_a_client_vanishes(serving):
    async def scenario(uri):
        async with raw_socket(uri) as (reader, writer), raw_socket(uri):
            writer.write(audio_start())
            await async_read_event(reader)
            (reply,) = await ask(uri, Ping())
            assert reply.data["code"] == "busy"
        await until_served(uri)

    serving(scenario, max_connections=2)


def test_a_fault_in_the_decoder_closes_one_connection(serving, monkeypatch, caplog):
    async def scenario(uri):
        (reply,) = await ask(uri, Recognize("a"))
        assert reply.data["code"] == "failed"
        assert await is_served(uri)

    monkeypatch.setattr(Service, "recognise", lambda *_: 1 / 0)
    serving(scenario)
    assert "ZeroDivisionError" in caplog.text


def test_a_unix_socket_replaces_a_stale_one_but_no_live_one(serving, tmp_path_factory):
    path = tmp_path_factory.mktemp("unix") / "s"
    live = socket.create_server(str(path), family=socket.AF_UNIX)
    with live, pytest.raises(SemdecError, match="address already in use"):
        serving(is_served, address=path)
    assert serving(is_served, address=path)
    assert not path.exists()
    path.write_text("mine")
    with pytest.raises(SemdecError):
        serving(is_served, address=path)
    assert path.read_text() == "mine"


def test_addresses():
    assert address_of(DEFAULT_URI).host == "127.0.0.1"
    for uri in ("tcp://[::1]:7", "tcp://localhost:0", "unix:///a/b"):
        assert uri_of(address_of(uri)) == uri
    for uri in (
        "a:1",
        "tcp://a",
        "tcp://:1",
        "tcp://a:99999",
        "tcp://[",
        "tcp://a..b:1",
        "unix://",
    ):
        with pytest.raises(UsageError):
            address_of(uri)


@pytest.mark.parametrize("value", [0, -1, float("nan"), float("inf")])
def test_limits_are_positive_and_finite(value):
    with pytest.raises(UsageError, match="idle_seconds"):
        Limits(idle_seconds=value)
