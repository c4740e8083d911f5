"""The weights that judge a path of the Viterbi search alone, for each kind of scores."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from scipy.special import logit
from semdec.acceptance.fitted import log_odds, probability_of
from semdec.acceptance.sound import OF_SOUND, Fit, SoundAcceptance

import semdec
from benchmarks.interop import acoustic_models
from benchmarks.tasks.trust_tasks import Frame, Task, frame_of
from semdec.audio.reading import read_audio
from training.regression import regression
from training.trials import Trial, held_out, threshold_for, trials_of

# Each is fitted on every so many recordings. The default has two kinds of scores.
_MODELS = {"default": 1, "sphinx": 3, "kaldi-minilibrispeech": 3, "hama": 3, "wav2vec2": 3}
_FAMILIES = {
    # The aim is 15% of near misses, and a task that was never seen needs a margin.
    ("default",): 0.12,
    # These hear less well, so the same aim would cost too many commands.
    ("sphinx", "kaldi-minilibrispeech"): 0.25,
    # One hears badly and one well.
    ("hama", "wav2vec2"): 0.15,
}
_LOWEST_THRESHOLD = 0.2
# Any talk is full of near misses of a one-word command, so the aim for those is 10%.
_MOST_OTHER_WORDS = 0.08


class Searched(NamedTuple):
    kind: str
    frame: Frame | None = None
    fit: Fit | None = None
    """None if it was refused before any weighing."""


def searched(name: str, task: Task) -> list[Searched]:
    with tempfile.TemporaryDirectory() as folder:
        model = semdec.build(task.source, whisper="none", **acoustic_models(Path(folder))[name])
    recogniser, found = model._recogniser, []
    for case in task.cases:
        scorer = recogniser.speech.scorer
        features = scorer.features(read_audio(case.audio, scorer.sample_rate))
        found.append(Searched(features.score_kind))
        if len(features.frames):
            decoder = recogniser.utterance_decoder(features, semdec.SearchOptions())
            decoder.advance(features.frames)
            result, fit = decoder.fit()
            found[-1] = Searched(features.score_kind, frame_of(result), fit)
    return found


def is_right(trial: Trial[Searched]) -> bool:
    return trial.found.frame is not None and trial.found.frame == trial.case.frame


def fitted(trials: Sequence[Trial[Searched]]) -> dict[str, dict[str, float]]:
    rows: dict[str, list[tuple[object, bool, float]]] = {}
    for trial in (trial for trial in trials if trial.found.fit):
        rows.setdefault(trial.found.kind, []).append(
            (trial.found.fit, is_right(trial), trial.weight)
        )
    return {kind: regression(OF_SOUND, own) for kind, own in rows.items()}


def probability(weights: dict[str, dict[str, float]], trial: Trial[Searched]) -> float:
    kind, _, fit = trial.found
    return probability_of(log_odds(weights[kind], OF_SOUND, fit)) if fit else 0.0


def fit(jobs: int, reuses: bool) -> SoundAcceptance:
    weights, thresholds = {}, {}
    for names, most_accepted in _FAMILIES.items():
        trials = [
            trial
            for name in names
            for trial in trials_of(name, partial(searched, name), jobs, reuses, _MODELS[name])
        ]
        print(f"With {' and '.join(names)}:")
        scored, own = held_out(trials, fitted, probability, is_right), fitted(trials)
        threshold = threshold_for(scored, most_accepted, _LOWEST_THRESHOLD)
        if names == ("default",):
            print("For lone words:")
            words = {key: own for key, own in scored.items() if key[0] == "words"}
            stricter = threshold_for(words, _MOST_OTHER_WORDS, threshold)
            for kind in own.values():
                kind["a lone word"] = round(
                    kind["a lone word"] + logit(threshold) - logit(stricter), 3
                )
        weights |= own
        thresholds |= dict.fromkeys(own, threshold)
    return SoundAcceptance(weights, thresholds)
