"""Searching off the event loop.

Most of a live search holds the interpreter's lock, so a second core takes a second process.
"""

from __future__ import annotations

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from itertools import count
from typing import IO, Any, cast

from semdec.results import Event
from semdec.serve.decoder import Decoder
from semdec.serve.pcm import Block
from semdec.serve.service import Service


class Worker:
    """A `Decoder` on a thread of its own. Calls take turns, in the order they were made."""

    def __init__(self, service: Service) -> None:
        self.streams: set[int] = set()
        self._service = service
        self._decoder = Decoder(service)
        self._thread = ThreadPoolExecutor(1)

    async def call(self, method: str, *arguments: object) -> Any:
        return await asyncio.wrap_future(self._thread.submit(self._run, method, arguments))

    def release(self, key: int) -> None:
        self.streams.discard(key)
        self._thread.submit(self._run, "close", (key,))

    def stop(self) -> None:
        self._thread.shutdown(cancel_futures=True)

    def _run(self, method: str, arguments: tuple[object, ...]) -> Any:
        return getattr(self._decoder, method)(*arguments)


class ProcessWorker(Worker):
    """A `Decoder` in a child process. If that dies, its streams are lost and it is replaced."""

    _process: subprocess.Popen[bytes] | None = None

    def stop(self) -> None:
        super().stop()
        self._end_process()

    def _run(self, method: str, arguments: tuple[object, ...]) -> Any:
        try:
            if self._process is None or self._process.poll() is not None:
                self._end_process()
                self._process = _decoder_process()
                _send(self._process, replace(self._service))  # a copy with no model loaded
            _send(self._process, (method, arguments))
            reply = pickle.load(cast(IO[bytes], self._process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self._end_process()
            raise RuntimeError("a worker process died") from error
        if isinstance(reply, Exception):
            raise reply
        return reply

    def _end_process(self) -> None:
        if self._process:
            with suppress(BrokenPipeError), self._process:
                self._process.kill()
            self._process = None


class WorkerStream:
    """A `Stream` that runs on one worker: the one with the fewest streams when it began."""

    _keys = count()

    def __init__(self, workers: list[Worker]) -> None:
        self._worker = min(workers, key=lambda worker: len(worker.streams))
        self._key = next(self._keys)
        self._worker.streams.add(self._key)

    async def open(self, sample_rate: int, vad_sensitivity: str) -> None:
        await self._worker.call("open", self._key, sample_rate, vad_sensitivity)

    async def feed(self, block: Block) -> list[Event]:
        return cast(list[Event], await self._worker.call("feed", self._key, block))

    async def finish(self, block: Block) -> list[Event]:
        return cast(list[Event], await self._worker.call("finish", self._key, block))

    def close(self) -> None:
        self._worker.release(self._key)


@asynccontextmanager
async def started_workers(service: Service, processes: int) -> AsyncIterator[list[Worker]]:
    """With no processes, one thread of this one does the work."""
    workers: list[Worker] = [ProcessWorker(service) for _ in range(processes)] or [Worker(service)]
    try:
        for worker in workers:  # in turn, so that only the first compiles the kernels
            await worker.call("warm_up")
        yield workers
    finally:
        for worker in workers:
            worker.stop()


def _decoder_process() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", Decoder.__module__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,  # Ctrl-C is for the server
    )


def _send(process: subprocess.Popen[bytes], order: object) -> None:
    pipe = cast(IO[bytes], process.stdin)
    pickle.dump(order, pipe)
    pipe.flush()
