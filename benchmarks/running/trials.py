"""Each case of a task with the evidence that the decision reads, so that it can be tried again."""

from __future__ import annotations

import pickle
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import semdec
from benchmarks.interop import acoustic_models
from benchmarks.running.harness import ROOT
from benchmarks.tasks.cases import Case, Frame, Rates, Task, frame_of, rates
from semdec.acceptance.decision import decide, settled
from semdec.acceptance.evidence import Evidence, Voicing
from semdec.acceptance.scorer import Acceptance, shipped_for_speech
from semdec.decode.decoder import Decoder
from semdec.decode.proposals import Proposal
from semdec.decode.recordings import read_recording
from semdec.inputs.finding import find_utterances
from semdec.model import decoder_of

FOLDER = ROOT / "build" / "proposals"
"""What the searches proposed is kept here. Delete it after changing a search."""
BOTH, SECOND = "both", "second"
"""The default model's searches, or only what Whisper proposed.

Any other setting names an acoustic model of `benchmarks.interop`, to be searched without Whisper.
"""
_OPTIONS = semdec.SearchOptions()


class Trial(NamedTuple):
    case: Case
    candidates: list[Evidence]
    acceptance: Acceptance
    """The weights of the task's model."""
    voicing: Voicing | None = None
    before_whisper: list[Evidence] | None = None
    """With two searches, the candidates of the first."""

    def settled(self, other_terms: Acceptance | None = None) -> semdec.Result | None:
        """Returns the result of the first search, if Whisper need not be asked."""
        candidates = self.candidates if self.before_whisper is None else self.before_whisper
        evidence, acceptance = next(iter(candidates), None), self._with(other_terms)
        return settled("", evidence, self.voicing, acceptance, _OPTIONS)

    def result(self, other_terms: Acceptance | None = None) -> semdec.Result:
        early = self.before_whisper is not None and self.settled(other_terms)
        return early or self.careful(other_terms)

    def careful(self, other_terms: Acceptance | None = None) -> semdec.Result:
        return decide("", self.candidates, self._with(other_terms), _OPTIONS)

    def _with(self, other_terms: Acceptance | None) -> Acceptance:
        return self.acceptance | other_terms if other_terms else self.acceptance

    def frame(self, other_terms: Acceptance | None = None) -> Frame | None:
        return frame_of(self.result(other_terms))


def rates_of(trials: Sequence[Trial], other_terms: Acceptance | None = None) -> Rates:
    return rates([trial.case for trial in trials], [trial.frame(other_terms) for trial in trials])


def trials_of(task: Task, setting: str = BOTH, decoder: Decoder | None = None) -> list[Trial]:
    """`decoder` is a text decoder of the task's source, if the caller has one."""
    decoder = decoder or text_decoder(task.source, task.language)
    acceptance = decoder.parts.acceptance | shipped_for_speech(task.language)
    decoder = Decoder(replace(decoder.parts, acceptance=acceptance))
    if task.is_typed:
        proposals = [[decoder.typed.propose(case.said, _OPTIONS)] for case in task.cases]
    elif setting == SECOND:
        proposals = [proposed[-1:] for proposed in proposals_of(task, BOTH)]
    else:
        proposals = proposals_of(task, setting)

    def trial(case: Case, proposed: list[Proposal]) -> Trial:
        first = list(decoder.candidates(proposed[:1], _OPTIONS)) if len(proposed) > 1 else None
        candidates = list(decoder.candidates(proposed, _OPTIONS))
        return Trial(case, candidates, acceptance, proposed[0].voicing, first)

    return list(map(trial, task.cases, proposals))


def text_decoder(source: Path, language: str = "en", **build_options: str | None) -> Decoder:
    return decoder_of(semdec.build(source, language=language, text_only=True, **build_options))


def proposals_of(task: Task, setting: str) -> list[list[Proposal]]:
    """Returns each spoken case's proposals: the Viterbi search's, then Whisper's."""
    file = FOLDER / re.sub(r"\W+", "-", f"{task.source.name} {task.language} {setting}")
    kept = pickle.loads(file.read_bytes()) if file.exists() else {}
    keys, count = [case.audio.parts[-2:] for case in task.cases], len(kept)
    for key, case in zip(keys, task.cases, strict=True):
        if key not in kept:
            kept[key] = _searched(case.audio, _speech_decoder(task.source, task.language, setting))
    if len(kept) > count:
        FOLDER.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(kept))
    return [kept[key] for key in keys]


@lru_cache(maxsize=1)
def _speech_decoder(source: Path, language: str, setting: str) -> Decoder:
    if setting == BOTH:
        return decoder_of(semdec.build(source, language=language))
    with tempfile.TemporaryDirectory() as folder:
        options = acoustic_models(Path(folder))[setting]
        return decoder_of(semdec.build(source, whisper="none", sentence_encoder="none", **options))


def _searched(file: Path, decoder: Decoder) -> list[Proposal]:
    (utterance,), viterbi = find_utterances([file], run_commands=False), decoder.viterbi
    features, audio = read_recording(utterance, viterbi and viterbi.scorer, wants_audio=True)
    first = viterbi and viterbi.propose("", features, _OPTIONS)
    return decoder.proposals("", first, audio, _OPTIONS)
