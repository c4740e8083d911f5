"""The Viterbi search, as the decoder sees it."""

from __future__ import annotations

from functools import lru_cache

from semdec.acceptance.evidence import Voicing
from semdec.am_interface.acoustic_model import Features
from semdec.decode.confidence.forward_pass import probabilities_of
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.lattice.files import LatticeFiles
from semdec.decode.proposals import Proposal
from semdec.decode.search.layout import Layout
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.decode.search.viterbi import Arcs
from semdec.decode.viterbi.one_pass import OnePass
from semdec.nlu.semantic_frames import Interpreter
from semdec.options import SearchOptions
from semdec.storage.parts import SpeechParts

_FORWARD_SHARE_OF_BEAM = 0.8
"""A sum needs fewer paths than a search, unless the scores come in spikes, as a CTC model's do."""


class ViterbiSearch:
    """What all of a model's utterances share."""

    def __init__(self, speech: SpeechParts, interpreter: Interpreter) -> None:
        self.speech, self.scorer = speech, speech.scorer
        self._semantics = Semantics(speech.hclg, speech.symbols, interpreter)
        self._weighted = lru_cache(maxsize=4)(self._with_options)

    def propose(
        self, id: str, features: Features, options: SearchOptions, files: LatticeFiles | None = None
    ) -> Proposal:
        """Searches a whole recording. Its lattice goes to `files`, if they are given."""
        if not len(features.frames):
            return Proposal(
                posteriors={}, voicing=None if features.score_kind == "gaussians" else Voicing(0.0)
            )
        one_pass = self.start(features, options, keeps_lattice=files is not None)
        one_pass.advance(features.frames)
        if files is None:
            return one_pass.proposal(id)
        files.write(id, lattice := one_pass.lattice())
        return one_pass.proposal(id, lattice)

    def start(
        self, first: Features, options: SearchOptions, keeps_lattice: bool = False
    ) -> OnePass:
        """Returns the pass over a new utterance.

        `first` only supplies the start time, frame shift and the like. The caller must still pass
        its frames to `advance`.
        """
        arcs, probabilities = self._weighted(options, first.score_kind == "blend")
        share = _FORWARD_SHARE_OF_BEAM if self.scorer.gives_likelihoods else 1.0
        posteriors = Posteriors(self._semantics, arcs, probabilities, share)
        keeps_lattice |= options.nbest > 0
        return OnePass(self.speech, self._semantics, arcs, posteriors, first, keeps_lattice)

    def _with_options(self, options: SearchOptions, is_noisy: bool) -> tuple[Arcs, Layout]:
        # In noise, garbage must stay cheap, or it would be words that take up the clatter.
        arcs = speech_arcs(self.speech._replace(leniency=0.0) if is_noisy else self.speech, options)
        return arcs, probabilities_of(arcs, self._semantics.symbol_kinds)
