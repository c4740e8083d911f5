"""One request for a transcript: audio in, ``transcript-*`` messages out."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable
from typing import Any

from wyoming.asr import Transcript, TranscriptChunk, TranscriptStart, TranscriptStop

from semdec.results import Event, Result, Seconds
from semdec.serve.pcm import PcmBlocks, PcmFormat
from semdec.serve.service import Service
from semdec.serve.settings import Limits
from semdec.serve.wire import Refusal, Wire
from semdec.serve.workers import WorkerStream

log = logging.getLogger(__name__)


class Transcription:
    def __init__(
        self,
        wire: Wire,
        stream: WorkerStream,
        format: PcmFormat,
        heading: TranscriptStart,
        limits: Limits,
        service: Service,
    ) -> None:
        self._wire = wire
        self._service = service
        self._stream = stream
        self._blocks = PcmBlocks(format)
        self._heading = heading
        self._limits = limits
        self._heard: Seconds = 0.0
        self._is_answered = False

    async def hear(self, format: PcmFormat, audio: bytes) -> None:
        if format != self._blocks.format:
            raise Refusal("bad-audio", "the rate, width or channels changed within a stream")
        self._heard += len(audio) / (format.rate * format.width * format.channels)
        if round(self._heard, 6) > self._limits.max_stream_seconds:
            raise Refusal("too-long", f"a stream is over {self._limits.max_stream_seconds:g} s")
        for block in self._blocks.add(audio):
            if not self._is_answered:
                await self._report(await self._stream.feed(block))
        # After a false wake, nobody speaks, and the client waits for us.
        if self._service.patience < math.inf and self._heard >= self._limits.max_wait_seconds:
            await self.finish()

    async def finish(self) -> None:
        if not self._is_answered:
            await self._report(await self._stream.finish(self._blocks.rest()))

    async def _report(self, events: Iterable[Event]) -> None:
        for event in events:
            if event.result:
                await self._answer(event.result)
                return
            if event.text is not None:
                await self._wire.send(TranscriptChunk(event.text))

    async def _answer(self, result: Result) -> None:
        self._is_answered = True
        log.debug("heard %r: %s", result.text, result.intent or result.status)
        text = self._service.transcript(result)
        context: dict[str, Any] = {**(self._heading.context or {}), "semdec": result.to_dict()}
        await self._wire.send(Transcript(text, context, self._heading.language))
        await self._wire.send(TranscriptStop())
