"""Per-speaker CMVN: features normalised by statistics over all of a speaker's utterances."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from semdec.am_interface.acoustic_model import Moments, Scorer
from semdec.errors import InputError, SemdecError
from semdec.inputs.utterances import Utterance, failing
from semdec.parallel.pool import Lost, Pool


class HasScorer(Protocol):
    @property
    def scorer(self) -> Scorer | None: ...


def with_speaker_moments(
    utterances: Sequence[Utterance], pool: Pool[HasScorer], start: int = 0
) -> Iterator[Utterance]:
    """Returns the utterances from `start` on, each with its speaker's CMVN statistics.

    A worker can then decode any of them alone. Each speaker's statistics are summed only once.
    """
    by_speaker: defaultdict[str | None, list[Utterance]] = defaultdict(list)
    for utterance in filter(lambda utterance: utterance.speaker is not None, utterances):
        by_speaker[utterance.speaker].append(utterance)
    rest = utterances[start:]
    lacking = dict.fromkeys(u.speaker for u in rest if u.speaker_moments is None)
    speakers = [speaker for speaker in lacking if len(by_speaker[speaker]) > 1]
    sums = dict(
        zip(speakers, pool.map(_summed, map(by_speaker.__getitem__, speakers)), strict=True)
    )

    def completed(utterance: Utterance) -> Utterance:
        if utterance.speaker_moments is not None or utterance.speaker not in sums:
            return utterance
        if isinstance(moments := sums[utterance.speaker], Lost):
            cause = f"cannot normalise the speaker {utterance.speaker!r}: {moments.cause}"
            return replace(utterance, read=failing(InputError(utterance.place, cause)))
        return replace(utterance, speaker=None, speaker_moments=moments)

    return map(completed, rest)


def _summed(shared: HasScorer, utterances: list[Utterance]) -> Moments | None:
    total = None
    if shared.scorer is None:
        return None
    for utterance in utterances:
        with suppress(SemdecError):  # reported when its own turn comes
            moments = shared.scorer.moments(utterance.read(shared.scorer.sample_rate))
            if moments is None:
                return None
            total = moments if total is None else total + moments
    return total
