"""Where in a sentence the values of labels that give no positions may stand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate

Words = tuple[str, ...]
Span = tuple[int, int]

# A search that has tried this many places gives up: values that overlap make it exponential.
_MOST_TRIES = 100_000


def placements(parts: Sequence[Words], phrases: Sequence[Words]) -> Iterator[tuple[Span, ...]]:
    """Yields each way to give every phrase a separate span of parts, earliest first."""
    words = tuple(word for part in parts for word in part)
    part_at = {start: n for n, start in enumerate([0, *accumulate(map(len, parts))])}
    options = [
        [
            (first, part_at[start + len(phrase)])
            for start, first in part_at.items()
            if phrase
            and start + len(phrase) in part_at
            and words[start : start + len(phrase)] == phrase
        ]
        for phrase in phrases
    ]
    counts = Counter(phrases)
    if any(len(spans) < counts[phrase] for phrase, spans in zip(phrases, options, strict=True)):
        return
    waiting: list[tuple[Span, ...]] = [()]
    for _ in range(_MOST_TRIES):
        if not waiting:
            return
        chosen = waiting.pop()
        if len(chosen) == len(phrases):
            yield chosen
            continue
        waiting += [
            (*chosen, (first, stop))
            for first, stop in reversed(options[len(chosen)])
            if all(stop <= other_first or other_stop <= first for other_first, other_stop in chosen)
        ]
