"""From speech or text to a result: propose, rescore, read the frames, decide.

docs/architecture.md follows one recording through these steps.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from semdec.acceptance.decision import decide, settled
from semdec.acceptance.evidence import Clause, Evidence
from semdec.audio.samples import Audio
from semdec.decode.alternatives import alternatives
from semdec.decode.lattice.files import LatticeFiles
from semdec.decode.proposals import Hint, Path, Proposal
from semdec.decode.recordings import Recording
from semdec.decode.rescoring.rescorer import Candidate, Rescorer
from semdec.decode.text.typed import TypedSearch
from semdec.decode.viterbi.search import ViterbiSearch
from semdec.nlu.meanings import NO_MEANING, Meaning, meaning_of
from semdec.options import SearchOptions
from semdec.results import DecidedBy, Result, Seconds
from semdec.storage.parts import ModelParts

if TYPE_CHECKING:
    from semdec.decode.whisper.search import WhisperSearch

log = logging.getLogger(__name__)

LONGEST_SENTENCE = 10_000
"""The most characters in a typed line, or words in another decoder's output."""
_LONGEST_COMMAND: Seconds = 60.0


class Decoder:
    """One model's searches, and what follows them. Threads may share one."""

    def __init__(self, parts: ModelParts) -> None:
        self.parts, self.typed = parts, TypedSearch(parts.network, parts.interpreter)
        self._rescorer = Rescorer(parts, self.typed)

    @cached_property
    def viterbi(self) -> ViterbiSearch | None:
        return self.parts.speech and ViterbiSearch(self.parts.speech, self.parts.interpreter)

    @cached_property
    def whisper(self) -> WhisperSearch:
        """Only of a model that has it. A result that is sure needs none of its code."""
        from semdec.decode.whisper.search import WhisperSearch

        return WhisperSearch(self.parts, self.typed)

    def has_whisper(self, options: SearchOptions) -> bool:
        """Returns whether the model has the Whisper search, and the options do not skip it."""
        is_skipped = options.fast or (options.best_path and self.parts.speech)
        return bool(self.parts.whisper and not is_skipped)

    def parse(self, id: str, text: str, options: SearchOptions) -> Result:
        if len(text) > LONGEST_SENTENCE:
            return Result(id, "error", error=f"more than {LONGEST_SENTENCE:,} characters")
        result = self.conclude(id, [self.typed.propose(text, options)], replace(options, nbest=0))
        return replace(result, text=text)

    def decode(
        self,
        id: str,
        recording: Recording,
        options: SearchOptions,
        lattices: LatticeFiles | None = None,
    ) -> Result:
        features, audio = recording
        if not (self.viterbi and features):
            return self.hear(id, None, audio, options)
        result = self.hear(
            id, self.viterbi.propose(id, features, options, lattices), audio, options
        )
        length = len(features.frames) * features.frame_shift
        is_dictation = self.parts.description.get("kind") in ("arpa", "network", "hclg", "words")
        if length < _LONGEST_COMMAND or is_dictation:
            return result
        warning = f"{length:.0f} s were searched as one command; `semdec listen` finds each of many"
        return replace(result, warning=warning)

    def hear(
        self, id: str, first: Proposal | None, audio: Audio | None, options: SearchOptions
    ) -> Result:
        """Returns the result of some speech. `first` is the Viterbi search's proposal, if any."""
        if first and audio and self.has_whisper(options) and not options.careful:
            evidence = next(self.candidates([first], options), None)
            if result := settled(id, evidence, first.voicing, self.parts.acceptance, options):
                transcript = result.text if result.status == "ok" else ""
                return self._with_n_best(replace(result, transcript=transcript), [first], options)
        return self.conclude(id, self.proposals(id, first, audio, options), options)

    def proposals(
        self, id: str, first: Proposal | None, audio: Audio | None, options: SearchOptions
    ) -> list[Proposal]:
        """Returns `first`, followed by Whisper's proposal if Whisper can hear the audio."""
        if not (audio and self.has_whisper(options)):
            return [first or Proposal()]
        second = self.whisper.propose(audio, options, _hint_from(first) if first else Hint())
        if first and second.warning:
            log.warning("%s: %s, so it was not checked", id, second.warning)
        return [second] if not first else [first, second] if second.presence else [first]

    def conclude(self, id: str, proposals: Sequence[Proposal], options: SearchOptions) -> Result:
        """Returns the result of the proposals: it rescores them, reads the frames and decides."""
        acceptance, last = self.parts.acceptance, proposals[-1]
        result = decide(id, self.candidates(proposals, options), acceptance, options)
        transcript = last.transcript and ("" if result.status == "no_speech" else last.transcript)
        result = replace(result, transcript=transcript, warning=last.warning)
        return self._with_n_best(result, proposals, options)

    def _with_n_best(
        self, result: Result, proposals: Sequence[Proposal], options: SearchOptions
    ) -> Result:
        if not options.nbest:
            return result
        n_best = self._rescorer.listed(proposals, options)
        entries = ((c.source, self._evidence(c, proposals, None, options)) for c in n_best)
        return replace(result, nbest=alternatives(result, entries, self.parts, options))

    def candidates(
        self, proposals: Sequence[Proposal], options: SearchOptions
    ) -> Iterator[Evidence]:
        """Yields the ways to understand an utterance, in the order that they should be tried."""
        usual = replace(options, min_confidence=None, nbest=0)
        earlier = self.conclude("", proposals[:-1], usual) if len(proposals) > 1 else None
        for candidate in self._rescorer.candidates(proposals, options):
            yield self._evidence(candidate, proposals, earlier, options)

    def _evidence(
        self,
        candidate: Candidate,
        proposals: Sequence[Proposal],
        earlier: Result | None,
        options: SearchOptions,
    ) -> Evidence:
        """Returns a candidate's frames and measurements. `earlier` is the result before Whisper."""
        source, first, last = candidate.source, proposals[0], proposals[-1]
        clauses = tuple(
            Clause(
                self.parts.interpreter.frame(
                    parse.symbols, parse.groups, last.line, options.intents
                ),
                parse.likeness,
                parse.intent_share,
                parse.excess_cost,
                parse.reverses_likeliest,
            )
            for parse in candidate.parses
        )
        meanings = [clause.frame.meaning for clause in clauses]
        commands = earlier.commands if earlier else ()
        has_frame = candidate.is_whole and source.meaning != NO_MEANING
        return Evidence(
            clauses,
            candidate.is_whole,
            _decided_by(meanings if has_frame else None, source, proposals),
            source.sound,
            source.match,
            last.presence,
            None if first.posteriors is None else first.posteriors.get(source.meaning, 0.0),
            candidate.rivals,
            viterbi_confidence=(earlier and earlier.confidence) or 0.0,
            viterbi_agrees=meanings == [meaning_of(c.intent, c.slots) for c in commands],
            is_noisy=any(path.sound and path.sound.kind == "blend" for path in first.paths[:1]),
        )


def _decided_by(
    meanings: list[Meaning] | None, source: Path, proposals: Sequence[Proposal]
) -> DecidedBy:
    """Returns the last step that changed the frame. `meanings` are None if there is no frame."""

    def is_meaning_of(path: Path) -> bool:
        return meanings is None or meanings == [path.meaning._replace(words=())]

    if not proposals[-1].presence:
        return "search" if is_meaning_of(source) else "rescoring"
    if meanings and any(is_meaning_of(path) for p in proposals[:-1] for path in p.paths[:1]):
        return "search"
    return "whisper" if is_meaning_of(source) else "rescoring"


def _hint_from(proposal: Proposal) -> Hint:
    if not (proposal.paths and proposal.posteriors is not None):
        return Hint(interval=proposal.interval)
    best = proposal.paths[0]
    probability = proposal.posteriors.get(best.meaning, 0.0)
    return Hint(best.words, best.meaning, probability, proposal.interval)
