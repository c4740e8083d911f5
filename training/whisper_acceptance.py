"""The weights that judge a frame which Whisper has heard."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from semdec.acceptance.fitted import Acceptance
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.decode.whisper.utterance import Heard

import semdec
from benchmarks.tasks.trust_tasks import Task, frame_of
from semdec.acceptance.evidence import OF_A_FRAME, OF_SPEECH
from semdec.acceptance.reasons import reason_for
from semdec.audio.reading import read_audio
from semdec.decode.whisper.window import Audio
from semdec.languages.registry import DEFAULT_LANGUAGE, find_language
from training.regression import regression
from training.trials import Trial, held_out, threshold_for

# The aim is 3%, and a task that was never seen needs a margin.
_MOST_WRONG_ACTS = 0.02
# In other languages it is 10%.
MOST_FOREIGN_WRONG_ACTS = 0.06
# A frame that is likelier wrong than right is never acted on.
_LOWEST_THRESHOLD = 0.5
# An invented transcript is worse than a faint word that is missed.
_WEIGHT_OF_NOISE = 3.0


def has_frame(trial: Trial[Heard]) -> bool:
    return any(candidate.result.status == "ok" for candidate in trial.found.candidates[:1])


def is_right(trial: Trial[Heard]) -> bool:
    return has_frame(trial) and frame_of(trial.found.candidates[0].result) == trial.case.frame


def heard(task: Task) -> list[Heard | None]:
    recogniser, options, found = semdec.build(task.source)._recogniser, semdec.SearchOptions(), []
    for case in task.cases:
        samples = read_audio(case.audio, 16_000)
        viterbi = recogniser.viterbi("", recogniser.speech.scorer.features(samples), options)
        found.append(recogniser.whisper(options).hear(Audio(samples), viterbi, options))
    return found


def heard_alone(task: Task) -> list[Heard | None]:
    parts = semdec.build(task.source, language=task.language)._parts
    whisper = semdec.Model(replace(parts, speech=None))._recogniser.whisper
    nothing, options = ViterbiOutcome(semdec.Result("", "no_speech")), semdec.SearchOptions()
    return [whisper.hear(Audio(read_audio(c.audio, 16_000)), nothing, options) for c in task.cases]


def fit(trials: Sequence[Trial[Heard]], most_wrong_acts: float = _MOST_WRONG_ACTS) -> Acceptance:
    presence = [(t.found.presence, t.group != "noise") for t in trials]
    speech = regression(OF_SPEECH, [(p, y, 1 if y else _WEIGHT_OF_NOISE) for p, y in presence])

    def fitted(some: Sequence[Trial[Heard]]) -> Acceptance:
        """Those that are rejected outright count too: they show what a less clear one is like."""
        rows = [
            (t.found.candidates[0].findings, is_right(t), t.weight) for t in some if has_frame(t)
        ]
        return Acceptance(regression(OF_A_FRAME, rows), speech, 0.5)

    scored = held_out(trials, fitted, probability, is_right)
    threshold = threshold_for(scored, most_wrong_acts, _LOWEST_THRESHOLD)
    return replace(fitted(trials), threshold=threshold)


def probability(acceptance: Acceptance, trial: Trial[Heard]) -> float:
    if not (has_frame(trial) and acceptance.is_speech(trial.found.presence)):
        return 0.0
    findings = trial.found.candidates[0].findings
    is_refused_outright = reason_for(
        findings, find_language(trial.group) or DEFAULT_LANGUAGE, None, False, 0
    )
    return 0.0 if is_refused_outright else acceptance.probability(findings)
