"""Telling from the search when an utterance is over."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from semdec.decode.search import Span
from semdec.graphs.search_graph import Boundary
from semdec.results import Seconds

_PAUSE: Seconds = 0.5
_PAUSE_IN_MID_COMMAND: Seconds = 1.5
_NOISE_AFTER_COMMAND: Seconds = 1.2
_LONGEST_UTTERANCE: Seconds = 30.0


def has_ended(spans: Sequence[Span], frame_shift: Seconds, is_command: Callable[[], bool]) -> bool:
    """`spans` are the leading path's. `is_command` tells whether stopping here would give one."""

    def since(*kinds: Boundary) -> Seconds:
        last = next((span.stop for span in reversed(spans) if span.kind in kinds), 0)
        return (spans[-1].stop - last) * frame_shift

    if not spans or since() >= _LONGEST_UTTERANCE:
        return True
    silence = since(Boundary.WORD, Boundary.GARBAGE)
    if not any(span.kind is Boundary.WORD for span in spans):
        return silence >= _PAUSE
    if silence >= _PAUSE_IN_MID_COMMAND:
        return True
    return (silence >= _PAUSE or since(Boundary.WORD) >= _NOISE_AFTER_COMMAND) and is_command()
