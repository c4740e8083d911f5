"""Ranking Whisper's paths by what Whisper does not know: the Viterbi search, and the examples."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from semdec.decode.proposals import Path, Proposal
from semdec.decode.whisper.timing import merged_times
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import Interpreter
from semdec.nlu.wording.likeness import Likeness

_POSTERIOR_WEIGHT, _LEAST_POSTERIOR = 0.5, 0.01
_SAME_WORDS_REBATE = 1.0
_FAULT_COST = 5.0
"""Of a frame that the decision would refuse, so that a sound one that is near comes first."""


def ranked(
    paths: Sequence[Path], proposals: Sequence[Proposal], interpreter: Interpreter
) -> list[Path]:
    """Returns the paths with new costs, best first."""
    first, last = proposals[0], proposals[-1]
    viterbi_words = [path.words for path in first.paths[:1] if first is not last]
    transcript_words = Counter(last.fallbacks[0].words)

    def extra_cost(path: Path) -> float:
        assert path.match
        frame = interpreter.frame(path.symbols, path.groups)
        # In free text, the Viterbi search knows too few words to have a say.
        posterior = (first.posteriors or {}).get(path.meaning, 0.0) * (not frame.has_free_text)
        cost = -_POSTERIOR_WEIGHT * math.log(_LEAST_POSTERIOR + posterior)
        # "1200" does not show how it was said, and the Viterbi search heard that.
        cost -= _SAME_WORDS_REBATE * (path.words in viterbi_words)
        if frame.has_no_value or frame.missing:
            cost += _FAULT_COST + path.match.distance
        wording = interpreter.wording
        if wording and frame.intent in wording.profiles:
            outline = wording.outline(read_path(path.symbols, frame.language).words)
            likeness = Likeness(outline, wording.profiles[frame.intent], wording.facts)
            cost += _FAULT_COST * likeness.repeats_a_slot
            # A learned G can mimic any transcript: by free text that stands alone, or by its own
            # small words, as "unmute" by "on mute".
            is_respelled = any(d.heard and d.chosen for d in path.match.audible)
            has_filler = not likeness.fillers.isdisjoint(Counter(path.words) - transcript_words)
            if likeness.lacks_carrier or (is_respelled and has_filler):
                return math.inf
        return cost

    rescored = (path._replace(cost=path.cost + extra_cost(path)) for path in paths)
    return sorted((path for path in rescored if path.cost < math.inf), key=lambda path: path.cost)


def with_exact_times(path: Path, proposals: Sequence[Proposal]) -> Path:
    """Returns the path with the Viterbi search's times for the words that it found too."""
    first, last = proposals[0], proposals[-1]
    if first is last or not (first.paths and last.interval):
        return path
    aligned = [group for group in first.paths[0].groups if group.times]
    times = iter(
        merged_times(
            path.words,
            [time for group in path.groups for time in group.times],
            [group.spoken[0] for group in aligned],
            [group.times[0] for group in aligned],
            last.interval[1],
        )
    )
    groups = (
        group._replace(times=tuple(islice(times, len(group.spoken)))) for group in path.groups
    )
    return path._replace(groups=tuple(groups))
