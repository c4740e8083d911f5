"""Tasks in forked processes, which share the parent's memory until they write to it.

The standard library's pools cannot tell which task killed a worker, hang if one dies in
mid-reply, and outlive a parent that is killed. A pipe for each worker solves all three.
"""

from __future__ import annotations

import gc
import logging
import multiprocessing
import signal
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from functools import partial
from itertools import count, islice
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, NamedTuple

from semdec.errors import SemdecError, os_cause
from semdec.parallel.pool import LEAD_PER_WORKER, Lost, Outcome, Shared, Task
from semdec.parallel.replies import Relay, Reply, reply_from

log = logging.getLogger(__name__)


class ForkPool(Generic[Shared]):
    def __init__(self, shared: Shared, jobs: int) -> None:
        self._shared, self._jobs, self._relay = shared, jobs, Relay()

    def map(
        self, step: Callable[[Shared, Task], Outcome], tasks: Iterable[Task]
    ) -> Generator[Outcome | Lost, None, None]:
        crew, waiting = _Crew(partial(step, self._shared)), enumerate(tasks)
        replies: dict[int, Reply] = {}
        try:
            for turn in count():
                while True:
                    busy = len(crew.orders)
                    lead = LEAD_PER_WORKER * self._jobs - busy - len(replies)
                    for number, task in islice(waiting, min(self._jobs - busy, lead)):
                        crew.give(_Order(number, task))
                    if turn in replies:
                        break
                    if not crew.orders:
                        return
                    replies |= crew.replies()
                yield self._relay.outcome_of(replies.pop(turn))
        finally:
            crew.dismiss()


class _Order(NamedTuple):
    number: int
    task: Any
    is_retry: bool = False


class _Crew:
    """Forked workers, with one order each at a time, so that no end of a pipe blocks the other."""

    def __init__(self, work: Callable[[Any], object]) -> None:
        self.orders: dict[Connection, _Order] = {}
        self._work = work
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self._idle: list[Connection] = []

    def give(self, order: _Order) -> None:
        pipe = self._idle.pop() if self._idle and not order.is_retry else self._fork()
        self.orders[pipe] = order
        with suppress(ConnectionError):  # a dead worker is noticed when its reply is due
            pipe.send(order.task)

    def replies(self) -> dict[int, Reply]:
        """Waits until a worker answers or dies."""
        replies = {}
        ready = wait(list(self.orders))
        for pipe in [pipe for pipe in self.orders if pipe in ready]:
            order = self.orders.pop(pipe)
            try:
                replies[order.number] = pipe.recv()
                self._idle.append(pipe)
            except (EOFError, OSError):
                cause = self._end(pipe)
                if order.is_retry:
                    replies[order.number] = Reply(Lost(f"two workers died on this ({cause})"))
                else:
                    log.warning("a worker died (%s); a new one takes over its task", cause)
                    self.give(order._replace(is_retry=True))
        return replies

    def dismiss(self) -> None:
        for pipe in list(self._processes):
            self._end(pipe)

    def _fork(self) -> Connection:
        # Hold back Ctrl-C until the child ignores it, and the parent has recorded the child.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            ours, theirs = multiprocessing.Pipe()
            process = multiprocessing.get_context("fork").Process(
                target=_obey, args=(self._work, theirs, [ours, *self._processes]), daemon=True
            )
            with theirs:
                process.start()
            self._processes[ours] = process
        except OSError as error:
            raise SemdecError(f"cannot start a worker: {os_cause(error)}") from error
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return ours

    def _end(self, pipe: Connection) -> str:
        """Kill the worker if it is alive, and describe how it ended."""
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        status = process.exitcode or 0
        if status == -signal.SIGKILL:
            return "killed, perhaps for lack of memory"
        return f"exit status {status}" if status >= 0 else f"{signal.strsignal(-status)}".lower()


def _obey(work: Callable[[Any], object], pipe: Connection, parents: list[Connection]) -> None:
    gc.freeze()  # a collection would write to every inherited object, and so copy it
    # Unlike SIG_IGN, a handler is not passed on to the commands of an scp file.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    for end in parents:  # so that the pipes break when the parent dies
        end.close()
    package_log = logging.getLogger("semdec")
    package_log.handlers, package_log.propagate = [], False
    with suppress(EOFError, OSError):
        while True:
            pipe.send(reply_from(partial(work, pipe.recv())))
