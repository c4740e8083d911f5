"""A whole comparison: train, decode, tune, measure and report."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from operator import call
from pathlib import Path
from typing import Any, TypeVar

from semdec.am_interface.loading import acoustic_model_for
from semdec.am_interface.whisper.fetching import is_at_hand
from semdec.building.options import BuildOptions
from semdec.building.sentence_encoder import default_is_at_hand
from semdec.building.steps import build_parts
from semdec.building.whisper import DEFAULT_WHISPER
from semdec.data_prep.corpora.formats import read_corpus
from semdec.decode.text.typed import path_finder
from semdec.errors import InputError, Place, UsageError
from semdec.evaluate.references import Annotation, read_annotations
from semdec.files.digests import digest
from semdec.inputs.finding import find_utterances
from semdec.inputs.utterances import Utterance
from semdec.languages.language import Language
from semdec.options import SearchOptions
from semdec.parallel.pool import required
from semdec.parallel.workers import Workers
from semdec.research.compare import pipeline
from semdec.research.compare.first_passes import FirstPass, Lists, decode
from semdec.research.compare.journal import Journal
from semdec.research.compare.outside import Respeller, outside_lists
from semdec.research.compare.pipeline import Split
from semdec.research.compare.reports import write_reports
from semdec.research.compare.second_stages import SecondStages
from semdec.research.compare.summary import differences, summarise
from semdec.research.compare.systems import (
    DEFAULT_BUILD,
    ONE_STAGE,
    PLAIN_WHISPER,
    WHISPER_SEARCH,
    WORDS_ONLY,
    System,
    systems_named,
)
from semdec.research.compare.whisper_passes import WhisperPass, decode_with_whisper
from semdec.storage.model_file import read_model, write_model
from semdec.storage.parts import ModelParts

log = logging.getLogger(__name__)

T = TypeVar("T")
Bar = Callable[[Iterable[T], int, str], Iterable[T]]
Settings = dict[str, Any]
"""Build options."""

_TEXT_ONLY = {"text_only": True}
_AS_IN_THE_PAPERS: Settings = {"whisper": "none", "sentence_encoder": "none", "tagger": "none"}
_ONE_SET_ASIDE_IN = 4


@dataclass(frozen=True, kw_only=True)
class Comparison:
    corpus: Path
    audio: Path
    labels: Path
    output: Path
    language: Language
    systems: Sequence[str] = ()
    dev_audio: Path | None = None
    dev_labels: Path | None = None
    transcripts: Mapping[str, Path] = field(default_factory=dict)
    am: Path | None = None
    lexicon: Path | None = None
    whisper: str | None = None
    nbest: int = 20
    lattice_beam: float = 6.0
    jobs: int = 1
    scheduler: str | None = None

    def run(self, bar: Bar[Any] = lambda items, count, unit: items) -> dict[str, Any]:
        """Writes the reports, and returns what ``results.json`` holds."""
        whisper = self.whisper or ("none" if self.am else DEFAULT_WHISPER)
        has_whisper = whisper != "none" and is_at_hand(whisper)
        systems = systems_named(self.systems, self.transcripts, has_whisper)
        whisper_passes = {s.first_pass for s in systems} & {WHISPER_SEARCH, PLAIN_WHISPER}
        whisper_passes -= self.transcripts.keys()
        if not has_whisper and (whisper_passes or self.whisper not in (None, "none")):
            raise UsageError(
                "those systems need a --whisper that is on this machine: `semdec build` fetches it"
            )
        workers = Workers(self.jobs, self.scheduler)
        # Switch rejection off: each system would reject by a different rule, and the systems in the
        # papers do not reject at all.
        options = SearchOptions(
            sensitivity=1, nbest=max(self.nbest, 1), lattice_beam=self.lattice_beam
        )
        corpus = read_corpus(self.corpus, self.language)
        utterances, split = self._recordings()
        (self.output / "work").mkdir(parents=True, exist_ok=True)
        journal = Journal(self.output / "work" / "journal.jsonl")
        needs_text = self.transcripts or any(system.analyser for system in systems)
        self._build([_TEXT_ONLY] if needs_text else [], Workers(), bar)
        stages = SecondStages(corpus, self._built(_TEXT_ONLY)[0] if needs_text else None)
        ids = [*split.development, *split.test]
        lists = {
            name: outside_lists(file, self.language, ids, stages.task_ngram, options.nbest)
            for name, file in self.transcripts.items()
        }

        # Only `build` downloads, so the encoder is used only if that has fetched it.
        encoder = None if default_is_at_hand() else "none"
        default_build = ONE_STAGE[DEFAULT_BUILD] | {"sentence_encoder": encoder}
        if whisper_passes:
            settings = {"whisper": whisper} | default_build
            self._build([settings], Workers(), bar)
            # On a large corpus, a list takes this search many times as long as its best sentence.
            needs_list = any(s.first_pass == WHISPER_SEARCH and s.chooser for s in systems)
            own_options = options if needs_list else replace(options, nbest=1)
            own = WhisperPass(*self._built(settings), own_options, journal)
            heard = decode_with_whisper(utterances, own, journal, workers)
            *_, (searched, transcripts) = bar(heard, len(utterances), "recording")
            lists.setdefault(WHISPER_SEARCH, searched)
            if PLAIN_WHISPER in whisper_passes:
                speller, spoken = (
                    Respeller(stages.task_ngram, options.nbest),
                    self.language.spoken_words,
                )
                lists[PLAIN_WHISPER] = Lists(
                    {id: speller.candidates(spoken(text)) for id, text in transcripts.items()}
                )
        names = dict.fromkeys(s.first_pass for s in systems if s.first_pass not in lists)
        known = ONE_STAGE | WORDS_ONLY | {DEFAULT_BUILD: default_build}
        networks = {name: known[name] for name in names}
        self._build(list(networks.values()), workers, bar)
        passes = {
            name: FirstPass(*self._built(own), options, name == DEFAULT_BUILD)
            for name, own in networks.items()
        }
        if passes:
            model = acoustic_model_for(self.language, self.am)
            steps = decode(utterances, passes, model, journal, workers)
            for found in bar(steps, len(utterances), "recording"):
                lists |= found

        shared = digest(version("semdec"), self.corpus, split)
        keys = {s: digest(shared, s, lists[s.first_pass].candidates) for s in systems}
        if new := [system for system in systems if not journal.get(keys[system])]:
            with workers.sharing(partial(_run_system, lists, split, stages)) as pool:
                ran = bar(pool.map(call, new), len(new), "system")
                for system, outcome in zip(new, ran, strict=True):
                    journal.put(keys[system], required(outcome, system.name))
        outcomes = [journal.get(keys[system]) for system in systems]
        arcs = {name: first.speech.hclg.arc_count for name, first in passes.items()}
        results = {
            "test_utterances": len(split.test),
            "development_utterances": len(split.development),
            "baseline": systems[0].name,
            "systems": [
                summarise(system, outcome, outcomes[0]) | {"arcs": arcs.get(system.first_pass)}
                for system, outcome in zip(systems, outcomes, strict=True)
            ],
        }
        write_reports(self.output, results, differences(split.test, outcomes))
        return results

    def _build(self, wanted: list[Settings], workers: Workers, bar: Bar[Any]) -> None:
        """Build the models that an earlier run has not left in the work folder."""
        if new := [settings for settings in wanted if not self._model_file(settings).exists()]:
            with workers.sharing(self) as pool:
                built = bar(pool.map(Comparison._parts, new), len(new), "network")
                for settings, parts in zip(new, built, strict=True):
                    write_model(self._model_file(settings), required(parts, self.corpus))

    def _parts(self, settings: Settings) -> ModelParts:
        options = BuildOptions(am=self.am, lexicon=self.lexicon, **_AS_IN_THE_PAPERS | settings)
        return build_parts([self.corpus], self.language, options, lambda step: None, path_finder)

    def _built(self, settings: Settings) -> tuple[ModelParts, str]:
        """The model, and its digest."""
        file = self._model_file(settings)
        return read_model(file), file.stem

    def _model_file(self, settings: Settings) -> Path:
        key = digest(version("semdec"), self.corpus, self.am, self.lexicon, settings)
        return self.output / "work" / f"{key}.semdec"

    def _recordings(self) -> tuple[list[Utterance], Split]:
        utterances, test = _labelled(self.audio, self.labels, self.language)
        if self.dev_audio:
            more, development = _labelled(
                self.dev_audio, self.dev_labels or self.labels, self.language
            )
            if shared := sorted(development.keys() & test.keys()):
                raise UsageError(
                    f"the id {shared[0]!r} is in both the development and the test set"
                )
            return more + utterances, Split(development, test)
        if self.dev_labels:
            raise UsageError("development labels need development audio")
        if len(test) < 2:
            raise InputError(Place(self.audio), "one recording is too few to both tune and test on")
        # Sorting by hash picks a development set that is repeatable, and unrelated to speakers.
        aside = sorted(test, key=digest)[::_ONE_SET_ASIDE_IN]
        return utterances, Split({id: test.pop(id) for id in aside}, test)


def _run_system(
    lists: Mapping[str, Lists], split: Split, stages: SecondStages, system: System
) -> dict[str, Any]:
    return pipeline.run(system, lists[system.first_pass], split, stages)


def _labelled(
    audio: Path, labels: Path, language: Language
) -> tuple[list[Utterance], dict[str, Annotation]]:
    references = read_annotations(labels, language)
    utterances = find_utterances([audio], run_commands=False)
    known = {utterance.id: utterance for utterance in utterances if utterance.id in references}
    if not known:
        utterances[0].read(16000)  # if the path itself is at fault, this says how
        cause = f"no label has the id of a recording, such as {utterances[0].id!r}"
        raise InputError(Place(labels), cause)
    if left_out := len(utterances) - len(known):
        log.warning("%d recordings have no label or share an id, and are left out", left_out)
    if all(references[id].intent is None and references[id].slots is None for id in known):
        raise InputError(Place(labels), "the labels give no intents or slots")
    return list(known.values()), {id: references[id] for id in known}
