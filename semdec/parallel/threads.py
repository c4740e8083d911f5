"""Tasks on threads, for where there is no fork. Only the time spent in kernels overlaps."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic

from semdec.parallel.pool import LEAD_PER_WORKER, Lost, Outcome, Shared, Task


class ThreadPool(Generic[Shared]):
    def __init__(self, shared: Shared, jobs: int) -> None:
        self._shared, self._jobs = shared, jobs

    def map(
        self, step: Callable[[Shared, Task], Outcome], tasks: Iterable[Task]
    ) -> Generator[Outcome | Lost, None, None]:
        threads = ThreadPoolExecutor(self._jobs)
        started: deque[Future[Outcome]] = deque()
        try:
            for task in tasks:
                started.append(threads.submit(step, self._shared, task))
                if len(started) >= LEAD_PER_WORKER * self._jobs:
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
        finally:
            threads.shutdown(cancel_futures=True)
