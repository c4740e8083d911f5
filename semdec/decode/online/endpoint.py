"""Telling from the search when an utterance is over."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from semdec.decode.search.viterbi import Span
from semdec.graphs.search_graph import Boundary
from semdec.results import Seconds

PAUSE: Seconds = 0.5
PAUSE_IN_MID_COMMAND: Seconds = 1.5
_NOISE_AFTER_COMMAND: Seconds = 1.2
_LONGEST_UTTERANCE: Seconds = 30.0


def has_ended(
    spans: Sequence[Span],
    frames: int,
    quiet_frames: int,
    frame_shift: Seconds,
    is_command: Callable[[], bool],
    whisper_accepts: Callable[[], bool] = lambda: False,
    is_in_a_number: Callable[[], bool] = lambda: False,
) -> bool:
    """Returns whether the utterance is over. A shorter pause is enough after a whole command.

    People pause inside long numbers, so a command that ends in one may not be complete.

    `spans` are those of the leading path. `is_command` tells whether stopping here would give an
    ``ok`` result from the Viterbi search. `whisper_accepts` takes far longer, so it is asked only
    in a pause. `quiet_frames` is the trailing silence by energy alone, which is used when the path
    marks no silences, as in an imported HCLG.
    """

    def since(*kinds: Boundary) -> Seconds:
        last = next((span.stop for span in reversed(spans) if span.kind in kinds), 0)
        return (frames - last) * frame_shift

    if since() >= _LONGEST_UTTERANCE:
        return True
    # The exact zeros of a muted microphone fit garbage better than they fit silence.
    if min(since(Boundary.WORD), quiet_frames * frame_shift) >= PAUSE_IN_MID_COMMAND:
        return True
    kinds = {span.kind for span in spans}
    silence = since(Boundary.WORD, Boundary.GARBAGE, Boundary.ASIDE)
    if Boundary.FILLER not in kinds:
        silence = quiet_frames * frame_shift
    elif Boundary.WORD not in kinds:
        return silence >= PAUSE
    elif since(Boundary.WORD) >= _NOISE_AFTER_COMMAND and is_command():
        return since(Boundary.WORD) >= PAUSE_IN_MID_COMMAND or not is_in_a_number()
    if silence >= PAUSE_IN_MID_COMMAND:
        return True
    return silence >= PAUSE and not is_in_a_number() and (is_command() or whisper_accepts())
