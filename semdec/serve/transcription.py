"""One request for a transcript: audio in, ``transcript-*`` messages out."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from typing import Any

from wyoming.asr import Transcript, TranscriptChunk, TranscriptStart, TranscriptStop

from semdec.results import Event, Result, Seconds
from semdec.serve.pcm import PcmBlocks, PcmFormat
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
        longest: Seconds,
    ) -> None:
        self._wire = wire
        self._stream = stream
        self._blocks = PcmBlocks(format)
        self._heading = heading
        self._longest = longest
        self._bytes_left = longest * format.rate * format.width * format.channels
        self._is_answered = False

    async def hear(self, format: PcmFormat, audio: bytes) -> None:
        if format != self._blocks.format:
            raise Refusal("bad-audio", "the rate, width or channels changed within a stream")
        self._bytes_left -= len(audio)
        if self._bytes_left < 0:
            raise Refusal("too-long", f"a stream is over {self._longest:g} s")
        for block in self._blocks.add(audio):
            if not self._is_answered:
                await self._report(await self._stream.feed(block))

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
        # A rejected utterance's text is the nearest command. Hide it, or a client would obey it.
        text = result.text if result.status == "ok" else ""
        context: dict[str, Any] = {**(self._heading.context or {}), "semdec": result.to_dict()}
        await self._wire.send(Transcript(text, context, self._heading.language))
        await self._wire.send(TranscriptStop())
