"""Decoding one utterance: frames go in, and what it means, so far or in the end, comes out."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from semdec.acceptance.outcomes import with_confidence
from semdec.acceptance.rules import is_whole_command, with_least_confidence
from semdec.acceptance.sound import Background, Stretch
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.am_interface.acoustic_model import Features, Frames
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.lattice.distinctions import BY_WORDS
from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.trellis import Trellis
from semdec.decode.lattice.word_lattice import Lattice
from semdec.decode.search.engines import start_search
from semdec.decode.search.viterbi import Arcs, BestPath, Span
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.text.search import ungrouped
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.graphs.search_graph import Boundary
from semdec.languages.entities import may_go_on
from semdec.nlu.meanings import Claim, Meaning, slot_claims
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import Times
from semdec.results import Alternative, Result, Seconds, Slot
from semdec.storage.parts import SpeechParts
from semdec.symbols import GARBAGE, LabelledWord, Symbol, words_of

log = logging.getLogger(__name__)


class Lead(NamedTuple):
    """The best partial path so far, which need not end in a final state."""

    path: list[Symbol]
    spans: tuple[Span, ...]
    state: int

    @property
    def text(self) -> str:
        return " ".join(words_of(self.path))


class UtteranceDecoder:
    def __init__(
        self,
        speech: SpeechParts,
        semantics: Semantics,
        text: TextDecoder,
        arcs: Arcs,
        posteriors: Posteriors,
        clock: Features,
        keeps_lattice: bool,
    ) -> None:
        self._speech, self._semantics, self._text = speech, semantics, text
        self._options = arcs.options
        self._search = start_search(arcs)
        self._background = speech.background and Background(
            speech.background, clock.score_weight, clock.is_denoised
        )
        self._trellis = Trellis(self._search, arcs.options.lattice_beam) if keeps_lattice else None
        self.posteriors, self.clock = posteriors, clock

    @property
    def frame(self) -> int:
        return self._search.frame

    @property
    def has_voice(self) -> bool:
        return not self._background or self._background.voice >= 1

    @property
    def may_have_voice(self) -> bool:
        """Whether the sound is worth Whisper's time."""
        return not self._background or self._background.voice >= THRESHOLDS.voice_to_ask_whisper

    def advance(self, frames: Frames) -> None:
        for scores in self._speech.scorer.scores(frames):
            (self._trellis or self._search).advance(scores)
            self.posteriors.advance(scores)
            if self._background:
                self._background.note(scores)

    def lead(self) -> Lead:
        path, state = self._search.leading_path()
        return Lead(self._without_garbage(path), path.spans, state)

    def ended_slots(self, lead: Lead) -> dict[Claim, Slot]:
        """The slots on the leading path whose last word has been said to its end."""
        times = self._word_times(lead.spans)[: len(words_of(lead.path))]
        if not times or len(times) < len(words_of(lead.path)):
            return {}
        path = lead.path + self._semantics.look_ahead.marks_ahead(lead.state)
        slots = self._semantics.interpreter.spoken_slots(path, times)
        now = self.clock.time_of(self.frame)
        claims = slot_claims((slot.name, slot.value) for slot in slots)
        return {claim: slot for claim, slot in zip(claims, slots, strict=True) if slot.end != now}

    def prune(self, accepted: set[Claim], dropped: set[Claim]) -> None:
        states = self.posteriors.prune(accepted, dropped)
        if (is_kept := np.isin(self._search.tokens.state, states)).any():
            self._search.keep(is_kept)

    def is_command(self) -> bool:
        """Whether the result would be ``ok`` if the utterance ended at this frame."""
        return self._result_of("", self._search.best_path()).status == "ok"

    def is_in_a_number(self) -> bool:
        """Whether the words so far end in one that may well go on, such as "two hundred"."""
        path, language = (
            self._without_garbage(self._search.best_path()),
            self._semantics.interpreter.language,
        )
        reading, words = read_path(path, lambda *_: "", language), words_of(path)
        last = (
            (name, words[own.first :]) for name, own in reading.entities if own.stop == len(words)
        )
        return any(may_go_on(name, said, language) for name, said in last)

    def lattice(self, sentences: int = 0) -> Lattice:
        assert self._trellis
        start, shift = self.clock.start, self.clock.frame_shift
        return self._trellis.lattice(self._speech.symbols, start, shift, sentences)

    def outcome(self, id: str, lattice: Lattice | None = None) -> ViterbiOutcome:
        """If the options ask for an N-best list, it comes from `lattice`, or from a new one."""
        meanings, best = self.posteriors.at_end(), self._search.best_path()
        words, times = words_of(self._without_garbage(best)), self._word_times(best.spans)
        sounds, time_of = (
            [s for s in best.spans if s.kind is not Boundary.FILLER],
            self.clock.time_of,
        )
        return ViterbiOutcome(
            self._result(id, best, meanings, lattice),
            words[: len(times)],
            times[: len(words)],
            (time_of(sounds[0].first), time_of(sounds[-1].stop)) if sounds else None,
            meanings,
            self._background.voice if self._background else 1.0,
        )

    def _result(
        self, id: str, best: BestPath, meanings: dict[Meaning, float], lattice: Lattice | None
    ) -> Result:
        def result_of(path: BestPath) -> Result:
            return self._with_confidence(self._result_of(id, path), path, meanings)

        leniency = self._options.leniency + self._speech.leniency
        result = with_least_confidence(result_of(best), self._options.min_confidence, leniency)
        if not self._options.nbest:
            return result
        count, by_words = self._options.nbest, self._options.distinct == "words"
        distinction = BY_WORDS if by_words else self._semantics.distinction
        paths, is_cut_short = n_best(lattice or self.lattice(count * by_words), count, distinction)
        if is_cut_short:
            log.warning("%s: too many paths to find all of the %d best", id, count)
        entries = (
            Alternative(result_of(path), round(path.graph_cost, 4), round(path.acoustic_score, 3))
            for path in paths
        )
        listed = list(entries)
        if listed and result.reason == "low_confidence":  # the list must agree with the result
            listed[0] = replace(listed[0], result=result)
        return replace(result, nbest=tuple(listed))

    def _result_of(self, id: str, best: BestPath) -> Result:
        if best.is_final and not any(
            isinstance(self._speech.symbols[n], LabelledWord) for n in best.olabels
        ):
            return Result(id, "no_speech")
        path, times = self._without_garbage(best), self._word_times(best.spans)
        words = words_of(path)
        no_match = Result(id, "no_match", " ".join(words), reason="out_of_scope")
        if not is_whole_command(path, best.is_final, len(words), len(times)):
            return no_match
        if (result := self._understood(id, path, times)).status != "ok":
            return result
        slot_times = {(slot.start, slot.end) for slot in result.slots}
        key_words = {len(words) - 1, *(n for n, time in enumerate(times) if time in slot_times)}
        leniency = self._options.leniency + self._speech.leniency
        said, strays = (_stretches(best.spans, kind) for kind in (Boundary.WORD, Boundary.GARBAGE))
        if self._background and not self._background.confirms(said, strays, key_words, leniency):
            return replace(no_match, reason="low_confidence")
        return result

    def _understood(self, id: str, path: list[Symbol], times: Times) -> Result:
        """The confidence, if there is one, takes the words to be right."""
        interpreter, options, check = (
            self._semantics.interpreter,
            self._options,
            self._text.task_check,
        )
        if interpreter.wording:
            return self._text.understand_speech(id, ungrouped(words_of(path)), times, options)
        checked = check.checked(path, options)
        result = interpreter.spoken_result(id, checked, times, options.intents)
        is_overruled = checked is not path and result.status == "ok"
        return (
            replace(result, confidence=check.probability(checked, options))
            if is_overruled
            else result
        )

    def _with_confidence(
        self, result: Result, path: BestPath, meanings: dict[Meaning, float]
    ) -> Result:
        if result.status != "ok":
            return result
        whole = meanings.get(self._semantics.interpreter.meaning(self._without_garbage(path)), 0.0)
        claims = slot_claims((slot.name, slot.value) for slot in result.slots)
        of_slots = [sum(p for own, p in meanings.items() if claim in own.slots) for claim in claims]
        return with_confidence(result, whole, of_slots)

    def _without_garbage(self, best: BestPath) -> list[Symbol]:
        return [symbol for n in best.olabels if (symbol := self._speech.symbols[n]) != GARBAGE]

    def _word_times(self, spans: Sequence[Span]) -> list[tuple[Seconds, Seconds]]:
        time_of = self.clock.time_of
        return [(time_of(s.first), time_of(s.stop)) for s in spans if s.kind is Boundary.WORD]


def _stretches(spans: Sequence[Span], kind: Boundary) -> list[Stretch]:
    return [(span.first, span.stop, span.score) for span in spans if span.kind is kind]
