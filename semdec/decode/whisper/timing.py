"""When each word was said.

Words that the Viterbi search also found keep its times, which are the more exact. The others are
placed by the attention of Whisper's alignment heads.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.whisper.network import FRAME_SHIFT
from semdec.am_interface.whisper.token_tree import Node
from semdec.decode.whisper.beam.spelling import Span
from semdec.results import Interval, Seconds

# The first word starts where its attention passes this share of its peak, in a quiet frame and in
# a loud one.
_GAINS_OF_SILENCE = 0.4, 0.05
_QUIET = 0.3
_LONGEST_TAIL: Seconds = 0.5
_TAIL_PER_WORD: Seconds = 0.3
_LONGEST_CLOSURE: Seconds = 0.1
_SHORTEST_WORD: Seconds = 0.02
_LARGEST_GAP: Seconds = 0.5


def attended_times(
    nodes: Sequence[Node],
    words: Sequence[str],
    spans: Sequence[Span],
    start: Seconds,
    loudness: NDArray[np.float64],
) -> list[Interval]:
    """Returns each word's times, from attention. `start` and `loudness` are the window's."""
    frames, last = first_frames(nodes, loudness), spans[-1][1] - nodes[0].depth
    # Attention moves on from the last token before its words have died away. "135" has several.
    reach = max(_LONGEST_TAIL, _TAIL_PER_WORD * spans.count(spans[-1]))
    frames[last] += _length_of_sound(loudness[frames[last] :][: round(reach / FRAME_SHIFT)])
    edges, times = (start + FRAME_SHIFT * frames).tolist(), []
    for (first, stop), group in groupby(zip(spans, words, strict=True), key=lambda pair: pair[0]):
        interval = edges[first - nodes[0].depth], edges[stop - nodes[0].depth]
        times += _shared_out(interval, [word for _, word in group])
    return times


def _length_of_sound(loudness: NDArray[np.float64]) -> int:
    """Returns the number of frames before the first gap too long to be part of a consonant."""
    loud = np.append(-1, np.flatnonzero(loudness >= _QUIET))
    is_last = np.append(np.diff(loud) > round(_LONGEST_CLOSURE / FRAME_SHIFT), True)
    return int(loud[is_last.argmax()]) + 1


def merged_times(
    words: Sequence[str],
    attended: Sequence[Interval],
    aligned_words: Sequence[str],
    aligned: Sequence[Interval],
    sound_end: Seconds = math.inf,
) -> list[Interval]:
    """Returns times that are in order, do not overlap, and stop by `sound_end`.

    The aligned ones are the Viterbi search's.
    """
    exact: dict[int, Interval] = {}
    matcher = SequenceMatcher(None, words, aligned_words, autojunk=False)
    for kind, first, stop, other, other_stop in matcher.get_opcodes():
        if kind == "equal":
            pairs = zip(range(first, stop), aligned[other:other_stop], strict=True)
            exact |= {n: time for n, time in pairs if _gap(time, attended[n]) <= _LARGEST_GAP}
    times: list[Interval] = []
    for is_exact, group in groupby(range(len(words)), key=exact.__contains__):
        run = list(group)
        if is_exact:
            times += [exact[n] for n in run]
            continue
        low = times[-1][1] if times else 0.0
        high = exact[run[-1] + 1][0] if run[-1] + 1 in exact else max(sound_end, low)
        placed = [(max(attended[n][0], low), min(attended[n][1], high)) for n in run]
        is_in_order = all(a[1] <= b[0] for a, b in pairwise(placed))
        if not is_in_order or any(end - start < _SHORTEST_WORD for start, end in placed):
            room = _SHORTEST_WORD * len(run)
            start = max(min(placed[0][0], high - 5 * room), low)
            end = min(max(placed[-1][1], start + 5 * room), high)
            placed = _shared_out((start, end), [words[n] for n in run])
        times += placed
    return [(round(start, 3), round(end, 3)) for start, end in times]


def _gap(first: Interval, second: Interval) -> Seconds:
    return max(first[0] - second[1], second[0] - first[1])


def _shared_out(interval: Interval, words: Sequence[str]) -> list[Interval]:
    """Returns the interval divided among the words, in proportion to their lengths."""
    letters = np.cumsum([0, *(len(word) + 1 for word in words)])
    edges = (interval[0] + (interval[1] - interval[0]) * letters / letters[-1]).tolist()
    return list(pairwise(edges))


def first_frames(nodes: Sequence[Node], loudness: NDArray[np.float64]) -> NDArray[np.intp]:
    """Returns the first frame of the token after each node, by monotonic alignment to attention."""
    attention = np.array([node.attention[: len(loudness)] for node in nodes])
    gains = attention / (attention.max(axis=1, keepdims=True) + 1e-9)
    sums = np.pad(np.cumsum(gains, axis=1), ((0, 0), (1, 0)))
    best, entries = np.cumsum([0, *np.interp(loudness, (0, 1), _GAINS_OF_SILENCE)]), []
    for row in sums:  # best[f] is the most that the rows so far gather before frame f
        entries.append(best - row)
        best = np.maximum.accumulate(entries[-1]) + row
    starts, stop = [], sums.shape[1] - 1
    for entry in reversed(entries):
        starts.append(stop := int(entry[: stop + 1].argmax()))
    return np.array(starts[::-1])
