"""The pass over one utterance: frames go in, and its paths, so far or in the end, come out."""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np

from semdec.am_interface.acoustic_model import Features, Frames
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.lattice.distinctions import BY_WORDS
from semdec.decode.lattice.n_best import Hypothesis, n_best
from semdec.decode.lattice.trellis import Trellis
from semdec.decode.lattice.word_lattice import Lattice
from semdec.decode.proposals import Path, Proposal
from semdec.decode.search.engines import start_search
from semdec.decode.search.viterbi import Arcs, BestPath, Span
from semdec.decode.viterbi.background import Background
from semdec.graphs.search_graph import Boundary
from semdec.nlu.meanings import Claim, slot_claims
from semdec.nlu.reading import ends_in_a_number, read_path
from semdec.nlu.semantic_frames import timed_groups
from semdec.results import Interval, Slot
from semdec.storage.parts import SpeechParts
from semdec.symbols import GARBAGE, REJECT, LabelledWord, Role, Symbol, words_of

log = logging.getLogger(__name__)


class Lead(NamedTuple):
    """The best partial path so far, which need not end in a final state."""

    path: list[Symbol]
    spans: tuple[Span, ...]
    state: int

    @property
    def text(self) -> str:
        return " ".join(words_of(self.path))


class OnePass:
    def __init__(
        self,
        speech: SpeechParts,
        semantics: Semantics,
        arcs: Arcs,
        posteriors: Posteriors,
        clock: Features,
        keeps_lattice: bool,
    ) -> None:
        """`clock` turns frames into times."""
        self._speech, self._semantics, self._options = speech, semantics, arcs.options
        self._search, self._interpreter = start_search(arcs), semantics.interpreter
        self._background = speech.background and Background(speech.background, clock, speech.scorer)
        self._trellis = Trellis(self._search, arcs.options.lattice_beam) if keeps_lattice else None
        self.posteriors, self.clock = posteriors, clock

    def advance(self, frames: Frames) -> None:
        for scores in self._speech.scorer.scores(frames):
            (self._trellis or self._search).advance(scores)
            self.posteriors.advance(scores)
            if self._background:
                self._background.note(scores)

    def proposal(self, id: str = "", lattice: Lattice | None = None) -> Proposal:
        """Returns what the search proposes if the utterance ends at this frame.

        An N-best list, if the options ask for one, comes from `lattice` or from a new one.
        """
        best = self._search.best_path()
        sounds = [span for span in best.spans if span.kind is not Boundary.FILLER]
        time_of = self.clock.time_of
        has_sound = any(isinstance(self._speech.symbols[n], LabelledWord) for n in best.olabels)
        # Free text may be as long as it likes, and match nothing but garbage.
        unexplained = () if self._semantics.has_free_text else best.spans
        return Proposal(
            [self._path(best)] if has_sound or not best.is_final else [],
            listed=[self._path(found) for found in self._n_best(id, lattice)],
            posteriors=self.posteriors.at_end(),
            interval=(time_of(sounds[0].first), time_of(sounds[-1].stop)) if sounds else None,
            voicing=self._background.voicing(unexplained) if self._background else None,
        )

    def lattice(self, sentences: int = 0) -> Lattice:
        assert self._trellis
        start, shift = self.clock.start, self.clock.frame_shift
        return self._trellis.lattice(self._speech.symbols, start, shift, sentences)

    def _path(self, found: BestPath) -> Path:
        symbols, times = self._symbols(found), self._word_times(found.spans)
        words, meaning = words_of(symbols), self._interpreter.meaning(symbols)
        is_whole = found.is_final and REJECT not in symbols and 0 < len(words) == len(times)
        sound = None
        # The weights that read this were fitted on commands, and not on plain transcripts.
        if is_whole and self._background and meaning.claims:
            labelled = read_path(symbols, self._interpreter.language).words
            sound = self._background.fit(found.spans, [w.role is Role.VALUE for w in labelled])
        graph_cost = found.graph_cost if isinstance(found, Hypothesis) else 0.0
        groups = timed_groups(words, times)
        return Path(tuple(symbols), groups, meaning, is_whole, found.cost, graph_cost, sound)

    def _n_best(self, id: str, lattice: Lattice | None) -> list[Hypothesis]:
        if not (count := self._options.nbest):
            return []
        by_words = self._options.distinct == "words"
        distinction = BY_WORDS if by_words else self._semantics.distinction
        paths, is_cut_short = n_best(lattice or self.lattice(count * by_words), count, distinction)
        if is_cut_short:
            log.warning("%s: too many paths to find all of the %d best", id, count)
        return paths

    def _symbols(self, path: BestPath) -> list[Symbol]:
        return [symbol for n in path.olabels if (symbol := self._speech.symbols[n]) != GARBAGE]

    def _word_times(self, spans: tuple[Span, ...]) -> list[Interval]:
        time_of = self.clock.time_of
        return [(time_of(s.first), time_of(s.stop)) for s in spans if s.kind is Boundary.WORD]

    # What a stream asks while the speaker is still talking

    @property
    def frame(self) -> int:
        return self._search.frame

    @property
    def voice(self) -> float:
        """As `Background.voice`."""
        return self._background.voice if self._background else 1.0

    def lead(self) -> Lead:
        path, state = self._search.leading_path()
        return Lead(self._symbols(path), path.spans, state)

    def ended_slots(self, lead: Lead) -> dict[Claim, Slot]:
        """Returns the slots on the leading path whose last word has been said to its end."""
        times = self._word_times(lead.spans)[: len(words_of(lead.path))]
        if not times or len(times) < len(words_of(lead.path)):
            return {}
        path = lead.path + self._semantics.look_ahead.marks_ahead(lead.state)
        slots, now = self._interpreter.spoken_slots(path, times), self.clock.time_of(self.frame)
        claims = slot_claims((slot.name, slot.value) for slot in slots)
        return {claim: slot for claim, slot in zip(claims, slots, strict=True) if slot.end != now}

    def prune(self, accepted: set[Claim], dropped: set[Claim]) -> None:
        states = self.posteriors.prune(accepted, dropped)
        if (is_kept := np.isin(self._search.tokens.state, states)).any():
            self._search.keep(is_kept)

    def has_whole_path(self) -> bool:
        """Returns whether the words so far are a sentence of G. This is quicker than `proposal`."""
        best = self._search.best_path()
        return best.is_final and REJECT not in self._symbols(best)

    def is_in_a_number(self) -> bool:
        """Returns whether the words so far end in one that may go on, such as "two hundred"."""
        return ends_in_a_number(self._symbols(self._search.best_path()), self._interpreter.language)
