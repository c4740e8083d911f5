"""One client's connection: handling each of its Wyoming messages."""

from __future__ import annotations

import asyncio
from typing import Any

from wyoming.asr import TranscriptStart
from wyoming.event import Event
from wyoming.ping import Pong

from semdec.serve.pcm import PcmFormat
from semdec.serve.service import Service
from semdec.serve.settings import Limits
from semdec.serve.transcription import Transcription
from semdec.serve.wire import Refusal, Wire, field
from semdec.serve.workers import Worker, WorkerStream


class Connection:
    def __init__(self, wire: Wire, service: Service, workers: list[Worker], limits: Limits) -> None:
        self._wire = wire
        self._service = service
        self._workers = workers
        self._limits = limits
        self._request: dict[str, Any] = {}
        self._stream: WorkerStream | None = None
        self._transcription: Transcription | None = None

    async def run(self) -> None:
        try:
            while message := await self._wire.receive():
                await self._handle(message)
        finally:
            self._end_stream()

    async def _handle(self, message: Event) -> None:
        """Answers one message. Unknown types are ignored, as the protocol asks."""
        data = message.data
        match message.type:
            case "describe":
                await self._wire.send(self._service.info)
            case "ping":
                await self._wire.send(Pong(field(data, "text", str, "") or None))
            case "recognize" | "transcript":  # Home Assistant asks with the second
                text, context = field(data, "text", str), _context(data)
                reply = await asyncio.to_thread(self._service.recognise, text, context)
                await self._wire.send(reply)
            case "transcribe":
                self._end_stream()
                self._request = data
            case "audio-start":
                self._transcription = await self._start(PcmFormat.of(data))
            case "audio-chunk":
                format = PcmFormat.of(data)
                self._transcription = self._transcription or await self._start(format)
                await self._transcription.hear(format, message.payload or b"")
            case "audio-stop":
                if not self._transcription:
                    raise Refusal("bad-message", "audio-stop came before any audio")
                await self._transcription.finish()
                self._end_stream()
                self._request = {}

    async def _start(self, format: PcmFormat) -> Transcription:
        heading = TranscriptStart(_context(self._request), self._service.spoken_language)
        sensitivity = field(self._request, "vad_sensitivity", str, "default")
        self._end_stream()
        self._stream = stream = WorkerStream(self._workers)
        await stream.open(format.rate, sensitivity)
        await self._wire.send(heading)
        return Transcription(self._wire, stream, format, heading, self._limits, self._service)

    def _end_stream(self) -> None:
        if self._stream:
            self._stream.close()
        self._stream = self._transcription = None


def _context(data: dict[str, Any]) -> dict[str, Any] | None:
    return field(data, "context", dict, {}) or None
