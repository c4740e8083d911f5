"""Tasks on a Dask cluster: what runs on its scheduler and workers."""

from __future__ import annotations

import asyncio
import os
import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin, get_worker
from threadpoolctl import threadpool_limits

from semdec.errors import SemdecError, forget_warnings
from semdec.parallel.replies import reply_from


class Delivery(WorkerPlugin):  # type: ignore[misc]
    """Carries the shared object. Dask sends a plugin once to each worker, even a late one."""

    def __init__(self, pickled: bytes) -> None:
        self.folder = Path.cwd()
        self._pickled, self._version = pickled, version("semdec")

    def setup(self, worker: Any) -> None:
        self._lock = threading.Lock()

    def shared(self) -> Any:
        with self._lock:
            return self._unpacked

    @cached_property
    def _unpacked(self) -> Any:
        """The shared object. A task unpickles it, not `setup`, so a failure reaches the client."""
        if (installed := version("semdec")) != self._version:
            raise SemdecError(f"a worker has semdec {installed}, but this is {self._version}")
        shared, self._pickled = pickle.loads(self._pickled), b""
        threadpool_limits(1, "blas")  # as on the command line, whose results these must equal
        forget_warnings()
        return shared


class Withdrawal(SchedulerPlugin):  # type: ignore[misc]
    """Frees the workers' memory when the client goes, even if it was killed."""

    def __init__(self, client: str, name: str) -> None:
        self._client, self._name = client, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            self._task = asyncio.ensure_future(self._withdraw(scheduler))

    async def _withdraw(self, scheduler: Any) -> None:
        with suppress(ValueError, OSError):  # nothing was delivered, or a worker has gone too
            await scheduler.unregister_worker_plugin(None, self._name)
        scheduler.remove_plugin(self._name)


class _WorkingFolder:
    """A process has one working folder, so a task that needs another waits for running tasks."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._users, self._folder, self._home = 0, Path(), Path()

    @contextmanager
    def at(self, folder: Path) -> Iterator[None]:
        with self._changed:
            self._changed.wait_for(lambda: not self._users or self._folder == folder)
            if not self._users:
                self._home = Path.cwd()
                try:
                    os.chdir(folder)
                except OSError as error:
                    needs = "workers must see the same files at the same paths"
                    raise SemdecError(f"a worker cannot enter {folder}: {needs}") from error
            self._users, self._folder = self._users + 1, folder
        try:
            yield
        finally:
            with self._changed:
                self._users -= 1
                if not self._users:
                    self._changed.notify_all()
                    os.chdir(self._home)


_working_folder = _WorkingFolder()


def run_task(name: str, order: bytes) -> bytes:
    """Runs a task in the client's working folder, so that relative paths mean the same."""

    def work() -> object:
        delivery = get_worker().plugins[name]
        shared = delivery.shared()
        step, task = pickle.loads(order)
        with _working_folder.at(delivery.folder):
            return step(shared, task)

    return pickle.dumps(reply_from(work))
