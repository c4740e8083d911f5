"""The Wyoming server: accepting clients, and isolating each from the others' failures."""

from __future__ import annotations

import asyncio
import logging
import signal
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from semdec.errors import SemdecError
from semdec.serve.connection import Connection
from semdec.serve.service import Service
from semdec.serve.settings import Address, Limits, TcpAddress, uri_of
from semdec.serve.sockets import bound_socket
from semdec.serve.wire import LONGEST_HEADER, Refusal, Wire
from semdec.serve.workers import Worker, started_workers

log = logging.getLogger(__name__)


def serve_until_stopped(service: Service, address: Address, limits: Limits, processes: int) -> None:
    async def run() -> None:
        loop, stopped = asyncio.get_running_loop(), asyncio.Event()
        async with (
            started_workers(service, processes if service.info.asr else 0) as workers,
            Server(service, workers, limits).listening(address) as uri,
        ):
            for number in (signal.SIGINT, signal.SIGTERM):
                with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels this task instead
                    loop.add_signal_handler(number, stopped.set)
            log.info("serving %s on %s", service.model_file.stem, uri)
            await stopped.wait()

    service.recognise("hello", None)  # loads the kernels, and tries the options
    asyncio.run(run())


class Server:
    def __init__(self, service: Service, workers: list[Worker], limits: Limits) -> None:
        self._service = service
        self._workers = workers
        self._limits = limits
        self._served: set[asyncio.Task[None]] = set()
        self._turned_away: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def listening(self, address: Address) -> AsyncIterator[str]:
        """Listens, and yields the URI, with the port that the system chose if 0 was asked for."""
        with bound_socket(address) as (listener, bound):
            server = await asyncio.start_server(self._accept, sock=listener, limit=LONGEST_HEADER)
            try:
                yield uri_of(bound)
            finally:
                server.close()
                clients = self._served | self._turned_away
                for client in clients:
                    client.cancel()
                await asyncio.gather(*clients, return_exceptions=True)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        wire, most = Wire(reader, writer, self._limits), self._limits.max_connections
        peer = writer.get_extra_info("peername")
        name = uri_of(TcpAddress(*peer[:2])) if isinstance(peer, tuple) else "a local client"
        if len(self._served) < most:
            group, work = self._served, self._serve(wire, name)
        elif len(self._turned_away) < most:
            busy = Refusal("busy", f"the server has its limit of {most} connections")
            group, work = self._turned_away, _refuse(wire, name, busy)
        else:  # even a polite refusal holds a socket for a moment
            writer.transport.abort()
            return
        task = asyncio.create_task(work)
        group.add(task)
        task.add_done_callback(group.discard)
        # Not close(), which would wait for ever on a client that does not read.
        task.add_done_callback(lambda _: writer.transport.abort())

    async def _serve(self, wire: Wire, name: str) -> None:
        try:
            await Connection(wire, self._service, self._workers, self._limits).run()
        except Refusal as refusal:
            await _refuse(wire, name, refusal)
        except SemdecError as error:
            await _refuse(wire, name, Refusal("unsupported", str(error)))
        except OSError as error:
            log.debug("lost %s: %r", name, error)
        except Exception as error:  # a fault of ours must not cost the other clients
            log.error("failed on a message from %s: %r", name, error)
            await wire.refuse(Refusal("failed", "the server failed; see its log"))


async def _refuse(wire: Wire, name: str, refusal: Refusal) -> None:
    log.warning("closing %s: %s", name, refusal)
    await wire.refuse(refusal)
