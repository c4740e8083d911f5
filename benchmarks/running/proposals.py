"""What the searches propose for each case of a task, kept so that decisions can be tried quickly."""

from __future__ import annotations

import pickle
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import semdec
from benchmarks.interop import acoustic_models
from benchmarks.running.harness import ROOT
from benchmarks.tasks.cases import Task
from semdec.acceptance.scorer import shipped_for_speech
from semdec.decode.decoder import Decoder
from semdec.decode.proposals import Proposal
from semdec.decode.recordings import read_recording
from semdec.inputs.finding import find_utterances
from semdec.model import decoder_of

FOLDER = ROOT / "build" / "proposals"
"""Delete it after changing a search."""
BOTH, ALONE = "both", "alone"
"""The default searches, and Whisper alone. Any other setting names an acoustic model."""
_OPTIONS = semdec.SearchOptions()


def text_decoder(task: Task, **build_options: str) -> Decoder:
    """Returns a decoder that lacks only the searches of speech, with the package's weights."""
    model = semdec.build(task.source, language=task.language, text_only=True, **build_options)
    parts = decoder_of(model).parts
    return Decoder(replace(parts, acceptance=parts.acceptance | shipped_for_speech(task.language)))


def proposals_of(task: Task, setting: str = BOTH) -> list[list[Proposal]]:
    """Returns each spoken case's proposals: the Viterbi search's, then Whisper's."""
    name = re.sub(r"\W+", "-", f"{task.name} {len(task.cases)} {setting}")
    if not (kept := FOLDER / f"{name}.pickle").exists():
        found = _searched(task, _speech_decoder(task, setting))
        FOLDER.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps(found))
    return pickle.loads(kept.read_bytes())


def _speech_decoder(task: Task, setting: str) -> Decoder:
    if setting in (BOTH, ALONE):
        parts = decoder_of(semdec.build(task.source, language=task.language)).parts
        return Decoder(replace(parts, speech=None) if setting == ALONE else parts)
    with tempfile.TemporaryDirectory() as folder:
        options = acoustic_models(Path(folder))[setting]
        return decoder_of(semdec.build(task.source, whisper="none", **options))


def _searched(task: Task, decoder: Decoder) -> list[list[Proposal]]:
    viterbi, found = decoder.viterbi, []
    for case in task.cases:
        (utterance,) = find_utterances([case.audio], run_commands=False)
        features, audio = read_recording(utterance, viterbi and viterbi.scorer, wants_audio=True)
        first = viterbi and viterbi.propose("", features, _OPTIONS)
        found.append(decoder.proposals("", first, audio, _OPTIONS))
    return found
