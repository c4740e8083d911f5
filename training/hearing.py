"""Fits the terms that say whether a search heard the right words.

A threshold is the lowest that accepts few enough near misses, when each group of tasks is decided
by weights that were fitted without it.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from statistics import fmean
from typing import NamedTuple

from benchmarks.running.trials import BOTH, SECOND, Trial, rates_of, text_decoder, trials_of
from benchmarks.tasks.cases import Task
from benchmarks.tasks.trust_tasks import FOR_FITTING, FOREIGN, plain_and_degraded
from semdec.acceptance.decision import hearing_term, veto_of
from semdec.acceptance.scorer import (
    FEATURES,
    SPEECH,
    WHISPER_ALONE,
    Acceptance,
    Term,
    logit,
)
from semdec.decode.decoder import Decoder
from training.regression import Row, is_first_right, regression

Weights = dict[str, dict[str, float]]
"""By term, and then by feature."""

_NOISE, _LONE_WORDS = "noise", "words"
"""Two groups of tasks."""
_WEIGHT_OF_NOISE = 3.0
"""An invented transcript is worse than a faint word that is missed."""


class Aim(NamedTuple):
    most_accepted: float
    """The share of near misses. It leaves a margin for tasks that were never seen."""
    lowest_threshold: float


_VITERBI = [
    # Each acoustic model, with the share of the recordings that it hears, plain and degraded.
    ({"default": 1.0}, Aim(0.12, 0.2)),
    # These hear less well, so the same aim would cost too many commands.
    ({"sphinx": 0.25, "kaldi-minilibrispeech": 0.25}, Aim(0.25, 0.2)),
    ({"hama": 0.25, "wav2vec2": 0.1}, Aim(0.15, 0.2)),
]
_MOST_OTHER_WORDS = 0.08
"""Any talk is full of near misses of a one-word command, so the default model is stricter there."""
_WHISPER, _FOREIGN_WHISPER, _WHISPER_SHARE = Aim(0.02, 0.5), Aim(0.03, 0.5), 0.5


class Sample(NamedTuple):
    group: str
    """The tasks of one group share their speech or their language."""
    is_degraded: bool
    trials: list[Trial]
    weight: float
    """Of each trial."""


def samples_of(
    setting: str, share: float, tasks: Mapping[str, Callable[[], Task]] = FOR_FITTING
) -> list[Sample]:
    samples = []
    for name, make in tasks.items():
        group, (task, decoder) = name.partition("-")[0], _made(make)
        parts = plain_and_degraded(task, share)
        if group == _NOISE:  # Whisper needs all of it, to learn what it invents
            parts = [task if setting in (BOTH, SECOND) else parts[0]]
        for n, part in enumerate(parts):
            # A large task counts for more than a small one, but not in proportion.
            weight = (len(task.cases) / 150) ** -0.5
            samples.append(Sample(group, bool(n), trials_of(part, setting, decoder), weight))
    return samples


@cache
def _made(make: Callable[[], Task]) -> tuple[Task, Decoder]:
    return (task := make()), text_decoder(task.source, task.language)


def default_searches() -> dict[str, list[Sample]]:
    """Returns the samples that the default model's terms are fitted on."""
    return {
        "Viterbi": samples_of("default", _VITERBI[0][0]["default"]),
        "both": samples_of(BOTH, _WHISPER_SHARE),
        "Whisper": samples_of(SECOND, _WHISPER_SHARE),
    }


def fit_viterbi() -> dict[str, Term]:
    terms: dict[str, Term] = {}
    for shares, aim in _VITERBI:
        samples = [sample for name, share in shares.items() for sample in samples_of(name, share)]
        print(f"With {' and '.join(shares)}")
        weights, threshold = _weights(samples), _threshold(samples, aim)
        if "default" in shares:
            print("For lone words")
            stricter = _threshold(samples, Aim(_MOST_OTHER_WORDS, threshold), _LONE_WORDS)
            for term in weights.values():
                shift = logit(threshold) - logit(stricter)
                term["a lone word"] = round(term["a lone word"] + shift, 3)
        terms |= _terms(weights, threshold).terms
    return terms


def fit_whisper() -> dict[str, Term]:
    both, alone = samples_of(BOTH, _WHISPER_SHARE), samples_of(SECOND, _WHISPER_SHARE)
    foreign = samples_of(BOTH, _WHISPER_SHARE, FOREIGN)
    speech = Term(regression(FEATURES[SPEECH], speech_rows(both + alone + foreign)), 0.5)

    def fitted(title: str, samples: list[Sample], aim: Aim) -> Mapping[str, Term]:
        print(title)
        threshold = _threshold(samples, aim, known={SPEECH: speech})
        return _terms(_weights(samples), threshold).terms

    others = fitted("Whisper alone, in any language", alone + foreign, _FOREIGN_WHISPER)
    return {
        SPEECH: speech,
        **fitted("Whisper alone, in English", alone, _WHISPER),
        **fitted("Both searches", both, _WHISPER),
        f"{WHISPER_ALONE}, not English": others[WHISPER_ALONE],
    }


def speech_rows(samples: Sequence[Sample]) -> list[Row]:
    return [
        Row(evidence, sample.group != _NOISE, _WEIGHT_OF_NOISE if sample.group == _NOISE else 1.0)
        for sample in samples
        for trial in sample.trials
        for evidence in trial.candidates[:1]
        if evidence.presence
    ]


def hearing_rows(samples: Sequence[Sample]) -> dict[str, list[Row]]:
    """Returns each term's rows. Vetoed ones count: they show what a less clear one is like."""
    rows: dict[str, list[Row]] = {}
    for sample in samples:
        for trial in sample.trials:
            for evidence in trial.candidates[:1]:
                term = hearing_term(evidence)
                if term and evidence.is_whole and not veto_of(evidence, only_absolute=True):
                    row = Row(evidence, is_first_right(trial), sample.weight)
                    rows.setdefault(term, []).append(row)
    return rows


def _weights(samples: Sequence[Sample]) -> Weights:
    return {term: regression(FEATURES[term], rows) for term, rows in hearing_rows(samples).items()}


def _terms(weights: Weights, threshold: float) -> Acceptance:
    return Acceptance({name: Term(term, threshold) for name, term in weights.items()})


def _threshold(
    samples: Sequence[Sample], aim: Aim, only: str = "", known: Mapping[str, Term] = {}
) -> float:
    """Returns the threshold for all the groups, or for `only` one, and prints its outcome."""
    groups = [only] if only else dict.fromkeys(s.group for s in samples if s.group != _NOISE)
    left_out = {group: _weights([s for s in samples if s.group != group]) for group in groups}

    def trials(group: str, is_degraded: bool) -> list[Trial]:
        return [t for s in samples if s[:2] == (group, is_degraded) for t in s.trials]

    def terms(group: str, threshold: float) -> Acceptance:
        return _terms(left_out[group], threshold) | Acceptance(known)

    def meets_aim(threshold: float) -> bool:
        near_misses = {g: [t for t in trials(g, False) if not t.case.frame] for g in groups}
        accepted = (rates_of(near_misses[g], terms(g, threshold)).wrong_acts for g in groups)
        return fmean(accepted) <= 100 * aim.most_accepted

    steps = [step / 100 for step in range(round(100 * aim.lowest_threshold), 100)]
    threshold = steps[bisect_left(steps, True, hi=len(steps) - 1, key=meets_aim)]
    print(f"  left out, at {threshold}: % understood and wrong acts, plain and then degraded")
    for group in groups:
        found = (rates_of(trials(group, n), terms(group, threshold)) for n in (False, True))
        print(f"  {group:16}", *(f"{figure:6.1f}" for rates in found for figure in rates))
    return threshold
