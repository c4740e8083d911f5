"""Choosing where tasks run."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from semdec.errors import UsageError, needing_extra
from semdec.parallel.pool import Pool, SerialPool, Shared


@dataclass(frozen=True)
class Workers:
    jobs: int = 1
    scheduler: str | None = None
    """The address of a Dask scheduler."""

    def __post_init__(self) -> None:
        if not (isinstance(self.jobs, int) and self.jobs >= 1):
            raise UsageError(f"jobs must be a whole number from 1 up, not {self.jobs}")
        if self.scheduler is not None and self.jobs > 1:
            raise UsageError("choose jobs or a scheduler, not both")
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler):
            raise UsageError("the scheduler must be an address, such as tcp://HOST:8786")

    def sharing(
        self, shared: Shared, warm_up: Callable[[], object] = lambda: None
    ) -> AbstractContextManager[Pool[Shared]]:
        """A pool whose tasks get `shared`. `warm_up` runs once, before local workers start."""
        if self.scheduler is not None:
            with needing_extra("dask", "a scheduler"):
                from semdec.parallel.cluster import cluster_pool
            return cluster_pool(self.scheduler, shared)
        if self.jobs == 1:
            return nullcontext(SerialPool(shared))
        from semdec.parallel.forks import ForkPool
        from semdec.parallel.threads import ThreadPool

        warm_up()
        return nullcontext((ForkPool if can_fork() else ThreadPool)(shared, self.jobs))


def can_fork() -> bool:
    """Whether workers can be forked. On macOS, system libraries may crash in the child."""
    from multiprocessing import current_process

    return hasattr(os, "fork") and sys.platform != "darwin" and not current_process().daemon
