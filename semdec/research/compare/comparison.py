"""A whole comparison: train, decode, tune, measure and report."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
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
from semdec.files.text.text_files import visible_files
from semdec.inputs.finding import find_utterances
from semdec.inputs.utterances import Utterance
from semdec.languages.language import Language
from semdec.options import SearchOptions
from semdec.parallel.pool import required
from semdec.parallel.workers import Workers
from semdec.research.compare import pipeline
from semdec.research.compare.decoder_passes import DecoderPass, run_decoder
from semdec.research.compare.first_passes import FirstPass, Lists, decode
from semdec.research.compare.journal import Journal
from semdec.research.compare.outside import Respeller, outside_lists
from semdec.research.compare.pipeline import Split
from semdec.research.compare.reports import write_reports
from semdec.research.compare.second_stages import SecondStages
from semdec.research.compare.summary import differences, summarise
from semdec.research.compare.systems import (
    DEFAULT_BUILD,
    DEFAULT_PIPELINE,
    ONE_STAGE,
    PLAIN_WHISPER,
    WHISPER_SEARCH,
    WORDS_ONLY,
    System,
    systems_named,
)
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
    blank: str | None = None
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
        # Rejection is off: each system would reject by a different rule, and the papers' do not.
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
        settings = ({"whisper": whisper} if has_whisper else {}) | default_build

        def decoded(options: SearchOptions) -> tuple[Lists, dict[str, str]]:
            self._build([settings], Workers(), bar)
            decoder = DecoderPass(*self._built(settings), options, journal)
            steps = run_decoder(utterances, decoder, journal, workers)
            *_, (found, transcripts) = bar(steps, len(utterances), "recording")
            return found, transcripts

        if DEFAULT_PIPELINE in {s.first_pass for s in systems} - lists.keys():
            lists[DEFAULT_PIPELINE], _ = decoded(SearchOptions())
        if whisper_passes:
            # On a large corpus, a list takes this search many times as long as its best sentence.
            needs_list = any(s.first_pass == WHISPER_SEARCH and s.chooser for s in systems)
            searched, transcripts = decoded(
                replace(options, nbest=options.nbest if needs_list else 1, careful=True)
            )
            lists.setdefault(WHISPER_SEARCH, searched)
            if PLAIN_WHISPER in whisper_passes:
                speller = Respeller(stages.task_ngram, options.nbest)
                spoken = self.language.spoken_words
                lists[PLAIN_WHISPER] = Lists(
                    {id: speller.candidates(spoken(text)) for id, text in transcripts.items()}
                )
        names = dict.fromkeys(s.first_pass for s in systems if s.first_pass not in lists)
        known = ONE_STAGE | WORDS_ONLY | {DEFAULT_BUILD: default_build}
        self._build([known[name] for name in names], workers, bar)
        passes = {
            name: FirstPass(*self._built(known[name]), options, name == DEFAULT_BUILD)
            for name in names
        }
        if passes:
            model = acoustic_model_for(self.language, self.am, self.blank)
            steps = decode(utterances, passes, model, journal, workers)
            for found in bar(steps, len(utterances), "recording"):
                lists |= found

        shared = digest(self._sources_digest, split)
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
        speech: Settings = {"am": self.am, "blank": self.blank, "lexicon": self.lexicon}
        options = BuildOptions(**speech | _AS_IN_THE_PAPERS | settings)
        return build_parts([self.corpus], self.language, options, lambda step: None, path_finder)

    def _built(self, settings: Settings) -> tuple[ModelParts, str]:
        """Returns the model, and its digest."""
        file = self._model_file(settings)
        return read_model(file), file.stem

    def _model_file(self, settings: Settings) -> Path:
        return self.output / "work" / f"{digest(self._sources_digest, settings)}.semdec"

    @cached_property
    def _sources_digest(self) -> str:
        sources = map(_content_digest, (self.corpus, self.am, self.lexicon))
        return digest(version("semdec"), *sources, self.blank)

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


def _content_digest(path: Path | None) -> str:
    """Hashes a file or a folder tree. Any other path, such as a Hugging Face name, is its text."""
    if path and path.is_dir():
        return digest(*filter(Path.is_file, visible_files(path)))
    return digest(path if path and path.exists() else str(path))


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
        if not any(references[id].words for id in known):
            raise InputError(Place(labels), "the labels give no words, intents or slots")
        log.warning("%s gives no intents or slots, so only words are measured", labels)
    return list(known.values()), {id: references[id] for id in known}
