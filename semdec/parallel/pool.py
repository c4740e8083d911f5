"""The interface of a pool of workers, and a pool that runs its tasks in this process."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from semdec.errors import SemdecError

Shared = TypeVar("Shared")
Shared_co = TypeVar("Shared_co", covariant=True)
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

LEAD_PER_WORKER = 32
"""How many tasks may be started past one that is slow. This bounds the outcomes held in memory."""


@dataclass(frozen=True)
class Lost:
    """Stands for the outcome of a task that no worker survived."""

    cause: str


def required(outcome: Outcome | Lost, subject: object) -> Outcome:
    """The outcome, or an error about `subject` if it was lost."""
    if isinstance(outcome, Lost):
        raise SemdecError(f"{subject}: {outcome.cause}")
    return outcome


class Pool(Protocol[Shared_co]):
    def map(
        self, step: Callable[[Shared_co, Task], Outcome], tasks: Iterable[Task]
    ) -> Generator[Outcome | Lost, None, None]:
        """``step(shared, task)`` for each task, in order. An exception is raised in its turn.

        A step may run twice, and in another process: it should write nothing, and it, its task
        and its outcome must be picklable.
        """


class SerialPool(Generic[Shared]):
    def __init__(self, shared: Shared) -> None:
        self._shared = shared

    def map(
        self, step: Callable[[Shared, Task], Outcome], tasks: Iterable[Task]
    ) -> Generator[Outcome | Lost, None, None]:
        return (step(self._shared, task) for task in tasks)
