"""A Kaldi model. Its "pdfs" here are transitions, so that HCLG is over transition ids."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from semdec.am_interface.acoustic_model import (
    ENTRY,
    EXIT,
    AcousticModel,
    GraphCosts,
    Hmm,
    Position,
    Transition,
    check_pdfs,
)
from semdec.am_interface.kaldi.files import ModelFiles, symbol_table
from semdec.am_interface.kaldi.scorer import KaldiScorer
from semdec.am_interface.kaldi.settings import read_pipeline, read_subsampling
from semdec.am_interface.kaldi.transitions import read_model
from semdec.am_interface.kaldi.tree import Tree
from semdec.errors import InputError, Place
from semdec.lexicon.phone_sets import with_positions

_SUFFIXES = ("_B", "_E", "_I", "_S")
# H scales transitions by a tenth. Kaldi does that only to how long a state lasts, and in chain
# models not at all; the choice of the next state, which only silence has, counts in full.
_FULL_SCALE = 10.0
_NOISES = ("spn", "nsn", "noise", "laughter", "lau", "oov", "unk")
# Montreal Forced Aligner models do not list their silence phones, so their count decides.
_ALIGNER_SILENCES = {2: ("sil", "spn"), 3: ("sil", "sp", "spn")}


class KaldiModel(AcousticModel):
    # As in Kaldi's L: after each word, one silence or none, with even odds; and no noises.
    graph_costs = GraphCosts(silence=0.0, noise=math.inf, word=math.log(2), repeats_silence=False)
    min_active = 200

    def __init__(self, files: ModelFiles, name: str) -> None:
        self._place = Place(files.path)
        self._transitions, self._gmms = read_model(files.stream(name))
        self._tree = Tree(files.stream("tree"))
        self._front_end, self._transform = read_pipeline(
            files, self._gmms.dimension if self._gmms else None
        )
        table = symbol_table(files.lines("phones.txt")) or _aligner_table(
            files, len(self._transitions.topologies)
        )
        self.phone_symbols = {
            name: n for name, n in table.items() if n and not name.startswith("#")
        }
        if set(self.phone_symbols.values()) != set(self._transitions.topologies):
            expected, found = len(self._transitions.topologies), len(self.phone_symbols)
            cause = f"expected a phones.txt of the model's {expected} phones, found {found}"
            raise InputError(Place(files.find("phones.txt") or files.path), cause)
        self.phones = tuple(
            dict.fromkeys(re.sub("_[BEIS]$", "", name) for name in self.phone_symbols)
        )
        self.silence = next(
            (phone for phone in self.phones if phone.lower() == "sil"), self.phones[0]
        )
        self.noises = tuple(phone for phone in self.phones if phone.lower() in _NOISES)
        self.context_width = self._tree.width
        self.dictionary = files.find("lexicon.txt") if files.path.is_dir() else None
        self._is_chain = self._transitions.is_chain
        self._subsampling = read_subsampling(files, self._is_chain)
        self._hmm_of = cache(self._hmm)

    @property
    def edge_context(self) -> str:
        """Phone 0, which has no name: Kaldi tells the edge of a recording from silence."""
        return ""

    def phones_in_word(self, pronunciation: tuple[str, ...]) -> tuple[str, ...]:
        return with_positions(pronunciation, self.phone_symbols)

    def hmm(self, left: str, phone: str, right: str, position: Position) -> Hmm:
        ids = self._id(left), self._id(phone), self._id(right)
        *states, _ = self._transitions.topologies[ids[1]]
        pdfs = [
            (self._tree.pdf(*ids, s.forward_class), self._tree.pdf(*ids, s.loop_class))
            for s in states
        ]
        return self._hmm_of(ids[1], tuple(pdfs))

    def hmm_alone(self, phone: str) -> Hmm:
        """Returns the phone's HMM between neutral vowels: Kaldi has none without context."""
        neutral = next(
            (p for p in self.phones if p.lower() in ("ah", "ah0", "ax", "ə")), self.silence
        )
        return self.hmm(neutral, phone, neutral, Position.INTERNAL)

    def scorer(self, pdfs: Sequence[int]) -> KaldiScorer:
        known = self._transitions.pdfs
        check_pdfs(pdfs, len(known))
        columns = known[list(pdfs)]
        gmms = self._gmms and self._gmms.select(np.unique(columns).tolist())
        return KaldiScorer(
            self._front_end,
            int(known.max()) + 1,
            self._transitions.is_chain,
            columns,
            self._transform,
            gmms,
            self._subsampling,
        )

    def _id(self, phone: str) -> int:
        """Returns a phone's number, or 0. One with no position is taken to be inside a word."""
        names = [phone, f"{phone}_I", *(phone + suffix for suffix in _SUFFIXES)]
        return next((self.phone_symbols[name] for name in names if name in self.phone_symbols), 0)

    def _hmm(self, phone: int, pdfs: tuple[tuple[int, int], ...]) -> Hmm:
        """Builds an HMM as in Kaldi's reordered graphs: the forward arc precedes the self-loop."""
        model = self._transitions
        visits: list[tuple[int, int, int, int | None]] = []
        for state, state_pdfs in enumerate(pdfs):
            if (first := model.first_transition.get((phone, state, *state_pdfs))) is None:
                raise InputError(self._place, f"the tree does not fit the model, at phone {phone}")
            targets = model.topologies[phone][state].targets
            loop = first + targets.index(state) if state in targets else None
            visits += [
                (state, target, first + n, loop)
                for n, target in enumerate(targets)
                if target != state
            ]
        duration = _FULL_SCALE if self._is_chain else 1.0
        arcs = [Transition(ENTRY, n, 0.0) for n, visit in enumerate(visits) if visit[0] == 0]
        for n, (_, target, forward, loop) in enumerate(visits):
            onward = [m for m, visit in enumerate(visits) if visit[0] == target] or [EXIT]
            stay = math.inf if loop is None else float(model.costs[loop])
            leave = -math.log(max(-math.expm1(-stay), 1e-10))
            choice = float(model.costs[forward]) - leave
            arcs += [Transition(n, m, _FULL_SCALE * choice + duration * leave) for m in onward]
            arcs += [] if loop is None else [Transition(n, n, duration * stay)]
        loops = tuple(forward if loop is None else loop for _, _, forward, loop in visits)
        return Hmm(tuple(visit[2] for visit in visits), tuple(arcs), loops)


def read_kaldi_model(path: Path) -> KaldiModel | None:
    if path.suffix in (".mdl", ".alimdl"):
        return KaldiModel(ModelFiles(path.parent), path.name)
    if path.suffix.lower() != ".zip" and not (path / "final.mdl").exists():
        return None
    files = ModelFiles(path)
    # A speaker-adapted model keeps its unadapted twin for the first pass.
    return KaldiModel(files, "final.alimdl" if files.find("final.alimdl") else "final.mdl")


def _aligner_table(files: ModelFiles, count: int) -> dict[str, int]:
    """The table that the aligner would make: silences, then sorted phones, by word position."""
    listed = files.aligner_metadata().get("phones", ())
    phones = sorted(phone for phone in listed if isinstance(phone, str))
    silences = (
        _ALIGNER_SILENCES.get((count - len(_SUFFIXES) * len(phones)) // 5, ()) if phones else ()
    )
    names = [phone + suffix for phone in silences for suffix in ("", *_SUFFIXES)]
    names += [phone + suffix for phone in phones for suffix in _SUFFIXES]
    return {name: n for n, name in enumerate(names, start=1)}
