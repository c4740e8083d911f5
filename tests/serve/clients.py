"""The wyoming library's own client, used as Home Assistant uses it."""

import asyncio
from contextlib import asynccontextmanager

from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient

from semdec.serve.settings import address_of

MONO_16K = (16000, 2, 1)


def audio_messages(pcm, format=MONO_16K, size=2048):
    chunks = [AudioChunk(*format, pcm[at : at + size]) for at in range(0, len(pcm), size)]
    return [Transcribe(language="en"), AudioStart(*format), *chunks, AudioStop()]


async def exchange(client, messages, until=None):
    """Sends everything, then reads up to a reply of type `until`, or else to the end."""
    for message in messages:
        await client.write_event(message.event())
    replies = []
    while reply := await client.read_event():
        replies.append(reply)
        if reply.type == until:
            break
    return replies


async def ask(uri, *messages, until=None):
    async with AsyncClient.from_uri(uri) as client:
        return await exchange(client, messages, until)


async def transcribe(uri, pcm, format=MONO_16K, size=2048):
    replies = await ask(uri, *audio_messages(pcm, format, size), until="transcript")
    return Transcript.from_event(replies[-1])


@asynccontextmanager
async def raw_socket(uri):
    reader, writer = await asyncio.open_connection(*address_of(uri))
    try:
        yield reader, writer
    finally:
        writer.transport.abort()
