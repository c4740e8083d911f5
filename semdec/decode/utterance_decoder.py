"""Decoding one utterance: frames go in, and what it means, so far or in the end, comes out."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from semdec.acceptance.sound import Fit
from semdec.am_interface.acoustic_model import Features, Frames
from semdec.decode.background import Background
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.lattice.distinctions import BY_WORDS
from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.trellis import Trellis
from semdec.decode.lattice.word_lattice import Lattice
from semdec.decode.path_judge import PathJudge
from semdec.decode.search.engines import start_search
from semdec.decode.search.viterbi import Arcs, BestPath, Span
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.graphs.search_graph import Boundary
from semdec.nlu.meanings import Claim, Meaning, slot_claims
from semdec.nlu.reading import ends_in_a_number
from semdec.results import Alternative, Result, Slot
from semdec.storage.parts import SpeechParts
from semdec.symbols import Symbol, words_of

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
        self._speech, self._semantics = speech, semantics
        self._options = arcs.options
        self._search = start_search(arcs)
        self._background = speech.background and Background(speech.background, clock)
        self._judge = PathJudge(
            speech, semantics.interpreter, text, arcs.options, clock, self._background
        )
        self._trellis = Trellis(self._search, arcs.options.lattice_beam) if keeps_lattice else None
        self.posteriors, self.clock = posteriors, clock

    @property
    def frame(self) -> int:
        return self._search.frame

    @property
    def voice(self) -> float:
        """As `Background.voice`."""
        return self._background.voice if self._background else 1.0

    def advance(self, frames: Frames) -> None:
        for scores in self._speech.scorer.scores(frames):
            (self._trellis or self._search).advance(scores)
            self.posteriors.advance(scores)
            if self._background:
                self._background.note(scores)

    def lead(self) -> Lead:
        path, state = self._search.leading_path()
        return Lead(self._judge.symbols(path), path.spans, state)

    def ended_slots(self, lead: Lead) -> dict[Claim, Slot]:
        """The slots on the leading path whose last word has been said to its end."""
        times = self._judge.word_times(lead.spans)[: len(words_of(lead.path))]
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
        return self._judge.is_command(self._search.best_path(), self.posteriors.at_end)

    def is_in_a_number(self) -> bool:
        """Whether the words so far end in one that may well go on, such as "two hundred"."""
        path = self._judge.symbols(self._search.best_path())
        return ends_in_a_number(path, self._semantics.interpreter.language)

    def lattice(self, sentences: int = 0) -> Lattice:
        assert self._trellis
        start, shift = self.clock.start, self.clock.frame_shift
        return self._trellis.lattice(self._speech.symbols, start, shift, sentences)

    def fit(self) -> tuple[Result, Fit | None]:
        """The result before the sound is weighed, and what would be weighed."""
        return self._judge.fit("", self._search.best_path(), self.posteriors.at_end)

    def outcome(self, id: str, lattice: Lattice | None = None) -> ViterbiOutcome:
        """If the options ask for an N-best list, it comes from `lattice`, or from a new one."""
        meanings, best = self.posteriors.at_end(), self._search.best_path()
        words, times = words_of(self._judge.symbols(best)), self._judge.word_times(best.spans)
        sounds, time_of = (
            [s for s in best.spans if s.kind is not Boundary.FILLER],
            self.clock.time_of,
        )
        usual = result = self._result(id, best, meanings, lattice)
        if self._options.min_confidence is not None:
            options = replace(self._options, min_confidence=None)
            usual = replace(self._judge, options=options).judged(id, best, meanings)
        return ViterbiOutcome(
            result,
            words[: len(times)],
            times[: len(words)],
            (time_of(sounds[0].first), time_of(sounds[-1].stop)) if sounds else None,
            meanings,
            self.voice,
            usual if usual.status == "ok" else None,
        )

    def _result(
        self, id: str, best: BestPath, meanings: dict[Meaning, float], lattice: Lattice | None
    ) -> Result:
        result = self._judge.judged(id, best, meanings)
        if not self._options.nbest:
            return result
        count, by_words = self._options.nbest, self._options.distinct == "words"
        distinction = BY_WORDS if by_words else self._semantics.distinction
        paths, is_cut_short = n_best(lattice or self.lattice(count * by_words), count, distinction)
        if is_cut_short:
            log.warning("%s: too many paths to find all of the %d best", id, count)
        listed = [
            Alternative(
                self._judge.rated(id, path, meanings),
                round(path.graph_cost, 4),
                round(path.acoustic_score, 3),
            )
            for path in paths
        ]
        if listed and result.reason == "low_confidence":  # the list must agree with the result
            listed[0] = replace(listed[0], result=result)
        return replace(result, nbest=tuple(listed))
