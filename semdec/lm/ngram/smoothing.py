"""Interpolated back-off over any chain of contexts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from typing import Generic, TypeVar

Context = TypeVar("Context", bound=Hashable)
Event = TypeVar("Event", bound=Hashable)

# Half absolute discounting and half Witten-Bell did better than either on ATIS's dev set.
_DISCOUNT = 0.5
_MASS_PER_EVENT = 0.5


class BackoffTable(Generic[Context, Event]):
    """P(event | context), interpolated with P(event | shorter(context)) and so on.

    The chain ends where `shorter` returns None, in the distribution `base`. As in Kneser-Ney,
    a shorter context counts an event once for each longer context that has seen it.
    """

    def __init__(
        self,
        shorter: Callable[[Context], Context | None],
        base: Callable[[Event, Context], float],
    ) -> None:
        self._shorter = shorter
        self._base = base
        self._counts: dict[Context, Counter[Event]] = {}
        self._totals: Counter[Context] = Counter()

    def add(self, context: Context, event: Event) -> None:
        for level in self.chain(context):
            counts = self._counts.setdefault(level, Counter())
            counts[event] += 1
            self._totals[level] += 1
            if counts[event] > 1:
                return

    def chain(self, context: Context) -> Iterator[Context]:
        """The context, then each shorter one."""
        level: Context | None = context
        while level is not None:
            yield level
            level = self._shorter(level)

    def longest_seen(self, context: Context) -> Context:
        return next(level for level in self.chain(context) if level in self._counts)

    def events(self, context: Context) -> list[Event]:
        return list(self._counts.get(context, ()))

    def backoff(self, context: Context) -> float:
        """The share of probability that the context leaves to the shorter one."""
        if context not in self._counts:
            return 1.0
        return (_DISCOUNT + _MASS_PER_EVENT) * len(self._counts[context]) / self._mass(context)

    def probability(self, event: Event, context: Context) -> float:
        shorter = self._shorter(context)
        lower = self._base(event, context) if shorter is None else self.probability(event, shorter)
        count = self._counts[context][event] if context in self._counts else 0
        direct = (count - _DISCOUNT) / self._mass(context) if count else 0.0
        return direct + self.backoff(context) * lower

    def _mass(self, context: Context) -> float:
        return self._totals[context] + _MASS_PER_EVENT * len(self._counts[context])
