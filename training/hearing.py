"""Fits the terms that say whether a search heard the right words, and whether to ask Whisper.

A threshold is the lowest that lets few enough wrong acts through, when each group of tasks is
decided by weights that were fitted without it.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean
from typing import NamedTuple

from benchmarks.running.trials import BOTH, SECOND, Trial, rates_of, text_decoder, trials_of
from benchmarks.tasks.cases import Task, frame_of, rates
from benchmarks.tasks.trust_tasks import FOR_FITTING, FOREIGN, in_each_condition
from semdec.acceptance.decision import hearing_term, veto_of
from semdec.acceptance.scorer import (
    COMMAND,
    FEATURES,
    SPEECH,
    WHISPER_ALONE,
    Acceptance,
    Term,
    logit,
    shipped_for_speech,
)
from semdec.decode.decoder import Decoder
from training.regression import Row, is_first_right, regression

Weights = dict[str, dict[str, float]]
"""By term, and then by feature."""

_NOISE, _TALK, _LONE_WORDS = "noise", "talk", "words"
"""Groups of tasks. The first two have no commands."""
_PLAIN, _CONDITIONS = 0, 3
"""As recorded, in a room, and degraded."""
_WEIGHT_OF_NOISE = 3.0
"""An invented transcript is worse than a faint word that is missed."""


class Aim(NamedTuple):
    most_accepted: float
    """The share of near misses. It leaves a margin for tasks that were never seen."""
    lowest_threshold: float


_VITERBI = [
    # Each acoustic model, with the share of the recordings that it hears in each condition.
    ({"default": 1.0}, Aim(0.2, 0.25)),
    # These hear less well, so the same aim would cost too many commands.
    ({"sphinx": 0.25, "kaldi-minilibrispeech": 0.12}, Aim(0.25, 0.2)),
    ({"hama": 0.2, "wav2vec2": 0.03}, Aim(0.2, 0.2)),
]
_MOST_OTHER_WORDS = 0.08
"""Any talk is full of near misses of a one-word command, so the default model is stricter there."""
_MOST_ADDED_WRONG_ACTS = 0.0075
"""The share of all inputs that may be acted on wrongly because Whisper was not asked.

Half of those inputs are near misses, which is far more than in use.
"""
_MOST_COMMANDS_UNHEARD = 0.005
"""The share of commands that may be taken for plainly none, and so be kept from Whisper."""
_WHISPER, _FOREIGN_WHISPER = Aim(0.02, 0.5), Aim(0.04, 0.3)
_LEAST_WITH_BOTH = 0.63
"""Two searches often agree on a rhyme of a value, and the tasks have few such near misses."""
_WHISPER_SHARE, _FOREIGN_SHARE = 0.3, 0.5


class Sample(NamedTuple):
    group: str
    """The tasks of one group share their speech or their language."""
    condition: int
    trials: list[Trial]
    weight: float
    """Of each trial."""


def samples_of(
    setting: str, share: float, tasks: Mapping[str, Callable[[], Task]] = FOR_FITTING
) -> list[Sample]:
    # These are mostly strong accents, whose values only the default Viterbi search has a fair
    # chance with. They would teach any other term that a value which sounds wrong is right.
    if setting != "default" and tasks is FOR_FITTING:
        tasks = {name: make for name, make in tasks.items() if not name.endswith("-values")}
    samples, has_whisper = [], setting in (BOTH, SECOND)
    sizes = Counter(name.partition("-")[0] for name in tasks)
    for name, make in tasks.items():
        if (group := name.partition("-")[0]) == _TALK and setting != "default":
            continue
        task, decoder = _made(make)
        parts: Sequence[Task] = in_each_condition(task, share)
        if group == _NOISE:  # Whisper needs all of it, to learn what it invents
            parts = [task if has_whisper else parts[_PLAIN]]
        # A large task counts for more than a small one, but not in proportion. Tasks that share
        # their speech share their weight.
        weight = (len(task.cases) / 150) ** -0.5 / sizes[group]
        for condition, part in enumerate(parts):
            samples.append(Sample(group, condition, trials_of(part, setting, decoder), weight))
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
    ((setting, share),), aim = _VITERBI[0][0].items(), _VITERBI[0][1]
    samples = samples_of(setting, share)
    print("With the default acoustic model, and then for lone words")
    weights, threshold = _weights(samples), _threshold(samples, aim)
    stricter = _threshold(samples, Aim(_MOST_OTHER_WORDS, threshold), _LONE_WORDS)
    for term in weights.values():
        term["a lone word"] = round(term["a lone word"] + logit(threshold) - logit(stricter), 3)
    return {**_terms(weights, threshold).terms, COMMAND: _command_term(samples)}


def fit_other_models() -> dict[str, Term]:
    """Whisper is always asked beside these, since it hears far better than they do."""
    terms: dict[str, Term] = {}
    for shares, aim in _VITERBI[1:]:
        samples = [sample for name, share in shares.items() for sample in samples_of(name, share)]
        print(f"With {' and '.join(shares)}")
        terms |= _terms(_weights(samples), _threshold(samples, aim)).terms
    return terms


def fit_whisper() -> dict[str, Term]:
    both, alone = samples_of(BOTH, _WHISPER_SHARE), samples_of(SECOND, _WHISPER_SHARE)
    # As with `--careful`: the point of doubt is fitted afterwards.
    both = [s._replace(trials=[t._replace(before_whisper=None) for t in s.trials]) for s in both]
    foreign = samples_of(BOTH, _FOREIGN_SHARE, FOREIGN)
    speech = Term(regression(FEATURES[SPEECH], speech_rows(both + alone + foreign)), 0.5)

    def fitted(
        title: str, samples: list[Sample], aim: Aim, also: Sequence[Sample] = ()
    ) -> Mapping[str, Term]:
        print(title)
        threshold = _threshold(samples, aim, known={SPEECH: speech}, also=also)
        return _terms(_weights([*samples, *also]), threshold).terms

    others = fitted("Whisper alone, in other languages", foreign, _FOREIGN_WHISPER, alone)
    return {
        SPEECH: speech,
        **fitted("Whisper alone, in English", alone, _WHISPER),
        **fitted("Both searches", both, _WHISPER._replace(lowest_threshold=_LEAST_WITH_BOTH)),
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


def _command_term(samples: Sequence[Sample]) -> Term:
    rows = [
        Row(trial.voicing, bool(trial.case.frame), 1.0)
        for sample in samples
        for trial in sample.trials
        if trial.voicing and (trial.case.frame or sample.group in (_NOISE, _TALK))
    ]
    term = Term(regression(FEATURES[COMMAND], rows), 0.5)
    chances = [Acceptance({COMMAND: term}).probability(COMMAND, row.measured) for row in rows]
    commands = sorted(chance for chance, row in zip(chances, rows, strict=True) if row.is_right)
    threshold = math.floor(1000 * commands[int(_MOST_COMMANDS_UNHEARD * len(commands))]) / 1000
    spared = [c < threshold for c, row in zip(chances, rows, strict=True) if not row.is_right]
    print(f"At {threshold}, {100 * fmean(spared):.1f}% of the noise and talk is kept from Whisper")
    return replace(term, threshold=threshold)


def _weights(samples: Sequence[Sample]) -> Weights:
    return {term: regression(FEATURES[term], rows) for term, rows in hearing_rows(samples).items()}


def _terms(weights: Weights, threshold: float, point_of_doubt: float = 1.0) -> Acceptance:
    return Acceptance({name: Term(w, threshold, point_of_doubt) for name, w in weights.items()})


def _left_out(
    samples: Sequence[Sample], only: str = "", also: Sequence[Sample] = ()
) -> dict[str, Weights]:
    """Returns, for each group that has commands, the weights that are fitted without it."""
    groups = [only] if only else dict.fromkeys(s.group for s in samples)
    return {
        group: _weights([*(s for s in samples if s.group != group), *also])
        for group in groups
        if group not in (_NOISE, _TALK)
    }


def _lowest(start: float, meets_aim: Callable[[float], bool]) -> float:
    steps = [step / 100 for step in range(round(100 * start), 100)]
    return steps[bisect_left(steps, True, hi=len(steps) - 1, key=meets_aim)]


def _threshold(
    samples: Sequence[Sample],
    aim: Aim,
    only: str = "",
    known: Mapping[str, Term] = {},
    also: Sequence[Sample] = (),
) -> float:
    """Returns the threshold for all the groups, or for `only` one, and prints its outcome.

    The samples in `also` help to fit the weights, but the aim is not measured on them.
    """
    left_out = _left_out(samples, only, also)

    def trials(group: str, condition: int) -> list[Trial]:
        return [t for s in samples if s[:2] == (group, condition) for t in s.trials]

    def terms(group: str, threshold: float) -> Acceptance:
        return _terms(left_out[group], threshold) | Acceptance(known)

    def meets_aim(threshold: float) -> bool:
        near_misses = {g: [t for t in trials(g, _PLAIN) if not t.case.frame] for g in left_out}
        accepted = (rates_of(ts, terms(g, threshold)) for g, ts in near_misses.items() if ts)
        return fmean(found.wrong_acts for found in accepted) <= 100 * aim.most_accepted

    threshold = _lowest(aim.lowest_threshold, meets_aim)
    print(f"  left out, at {threshold}: % understood and wrong acts; plain, in a room and degraded")
    for group in left_out:
        found = (rates_of(trials(group, n), terms(group, threshold)) for n in range(_CONDITIONS))
        print(f"  {group:16}", *(f"{figure:6.1f}" for pair in found for figure in pair))
    return threshold


def fit_doubt() -> dict[str, Term]:
    """Returns the default model's terms, with the confidence above which Whisper adds little."""
    samples, shipped = samples_of(BOTH, _WHISPER_SHARE), shipped_for_speech("en").terms
    left_out = _left_out(samples_of("default", _VITERBI[0][0]["default"]))

    def outcome(group: str, point: float) -> tuple[float, float]:
        """Returns the percent of commands settled, and of inputs that go wrong by being settled."""
        trials = [trial for sample in samples if sample.group == group for trial in sample.trials]
        terms = _terms(left_out[group], shipped["network"].threshold, point)
        frames = [(result := trial.settled(terms)) and frame_of(result) for trial in trials]
        added = [
            bool(frame) and not trial.case.allows(frame) and frame != frame_of(trial.careful())
            for trial, frame in zip(trials, frames, strict=True)
        ]
        return rates([trial.case for trial in trials], frames).understood, 100 * fmean(added)

    def meets_aim(point: float) -> bool:
        sizes = [sum(len(s.trials) for s in samples if s.group == group) for group in left_out]
        added = fmean([outcome(group, point)[1] for group in left_out], sizes)
        return added <= 100 * _MOST_ADDED_WRONG_ACTS

    point = _lowest(0.5, meets_aim)
    print(f"Left out, sure above {point}: % of commands settled, and wrong acts added")
    for group in left_out:
        print(f"  {group:16}", *(f"{figure:6.1f}" for figure in outcome(group, point)))
    return {kind: replace(shipped[kind], point_of_doubt=point) for kind in ("network", "blend")}
