"""Gathering a source's faults, so that one run reports them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from semdec.errors import InputError

_MOST_LISTED = 100


class Faults(list[InputError]):
    @contextmanager
    def noting(self) -> Iterator[None]:
        """Records an InputError that the block raises, so that reading can go on."""
        try:
            yield
        except InputError as error:
            self.append(error)

    def raise_any(self) -> None:
        if self:
            raise InputError(self[0].place, self[0].cause + listed(self[1:]))


def listed(faults: Sequence[InputError]) -> str:
    """Formats the faults, one to a line."""
    more = f"\n  and {len(faults) - _MOST_LISTED:,} more" * (len(faults) > _MOST_LISTED)
    return "".join(f"\n  {fault}" for fault in faults[:_MOST_LISTED]) + more
