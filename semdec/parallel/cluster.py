"""Tasks on a Dask cluster: the client's side."""

from __future__ import annotations

import logging
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice, takewhile
from typing import Any, Generic

import distributed

from semdec.errors import SemdecError
from semdec.parallel.cluster_plugins import Delivery, Withdrawal, run_task
from semdec.parallel.pool import LEAD_PER_WORKER, Lost, Outcome, Pool, Shared, Task
from semdec.parallel.replies import Relay, Reply
from semdec.results import Seconds

log = logging.getLogger(__name__)

_LOOK_FOR_WORKERS_EVERY: Seconds = 2.0


@contextmanager
def cluster_pool(address: str, shared: Shared) -> Iterator[Pool[Shared]]:
    with _without_client_log(), _connected(address) as client:
        name, delivery = f"semdec-{client.id}", Delivery(pickle.dumps(shared))
        try:
            client.register_plugin(Withdrawal(client.id, name), name=name)
            client.register_plugin(delivery, name=name)
        except Exception as error:  # whatever the far end raised
            needs = "its scheduler and workers need this version of semdec"
            raise SemdecError(f"cannot use the cluster at {address}; {needs}: {error}") from error
        yield _ClusterPool(client, address, name)


def _connected(address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise SemdecError(f"cannot reach a Dask scheduler at {address}: {error}") from error


@contextmanager
def _without_client_log() -> Iterator[None]:
    """Silences Dask's client, which logs tracebacks for failures that are reported here."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    client_log = logging.getLogger("distributed.client")
    client_log.addFilter(drop)
    try:
        yield
    finally:
        client_log.removeFilter(drop)


class _ClusterPool(Generic[Shared]):
    def __init__(self, client: Any, address: str, name: str) -> None:
        self._client, self._address, self._name = client, address, name
        self._relay, self._has_workers = Relay(), True

    def map(
        self, step: Callable[[Shared, Task], Outcome], tasks: Iterable[Task]
    ) -> Generator[Outcome | Lost, None, None]:
        # As bytes, since Dask would look inside a tuple or a dataclass for tasks of its own.
        orders = (pickle.dumps((step, task)) for task in tasks)
        started: deque[tuple[bytes, Any]] = deque()
        while True:
            with self._noticing_disconnection():
                room = LEAD_PER_WORKER * self._threads() - len(started)
                more = list(islice(orders, max(room, 0)))
                started += zip(more, self._submit(more), strict=True)
                if not started:
                    return
                replies = self._leading_replies(started)
            for reply in replies:
                started.popleft()
                yield self._relay.outcome_of(reply)

    def _submit(self, orders: list[bytes]) -> list[Any]:
        run = partial(run_task, self._name)
        return list(self._client.map(run, orders, pure=False)) if orders else []

    def _threads(self) -> int:
        count: int = sum(self._client.nthreads().values())
        if self._has_workers and not count:
            log.info("waiting for workers to join %s", self._address)
        self._has_workers = count > 0
        return max(count, 1)

    def _leading_replies(self, started: deque[tuple[bytes, Any]]) -> list[Reply]:
        """The finished replies at the head of the queue, if any, fetched in one round trip."""
        order, first = started[0]
        futures = [future for _, future in started]
        try:
            first.exception(_LOOK_FOR_WORKERS_EVERY)
        except TimeoutError:
            return []
        ready = takewhile(lambda future: future.status == "finished", futures[1:])
        with suppress(distributed.KilledWorker):
            return [pickle.loads(reply) for reply in self._client.gather([first, *ready])]
        with suppress(distributed.KilledWorker):
            return [pickle.loads(first.result())]
        # Dask fails every task that a dead worker had queued. To see whether this one was the
        # cause, wait for the others and run it again alone.
        for future in futures:
            future.exception()
        try:
            return [pickle.loads(self._submit([order])[0].result())]
        except distributed.KilledWorker:
            return [Reply(Lost("every worker that tried this died, perhaps for lack of memory"))]

    @contextmanager
    def _noticing_disconnection(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise SemdecError(f"lost the Dask scheduler at {self._address}") from error
