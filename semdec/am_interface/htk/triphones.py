"""Finding a phone's HMM in a context, whether or not the model lists that context."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Hmm
from semdec.am_interface.htk.trees import Trees

_NAME = re.compile(r"(?:([^-+]+)-)?([^-+]+)(?:\+([^-+]+))?")
# The higher this is, the more the nearest contexts outvote the many that are further off.
_SHARPNESS = 6


class Triphone(NamedTuple):
    """A phone and its contexts. A missing context, as in a biphone or monophone, is empty."""

    left: str
    phone: str
    right: str

    @classmethod
    def named(cls, name: str) -> Triphone:
        found = _NAME.fullmatch(name)
        return cls(*found.groups("")) if found else cls("", name, "")

    def __str__(self) -> str:
        return (self.left and f"{self.left}-") + self.phone + (self.right and f"+{self.right}")


class _Family(NamedTuple):
    """The listed models of one phone that have its usual number of states."""

    usual: Hmm
    lefts: NDArray[np.intp]
    rights: NDArray[np.intp]
    pdfs: NDArray[np.intp]
    """[model, state]"""


class Triphones:
    def __init__(
        self, listed: Mapping[Triphone, Hmm], trees: Trees | None, states: Mapping[str, int]
    ) -> None:
        self._listed = listed
        self._trees = trees
        self._states = states
        self._lefts = {triphone.left for triphone in listed} - {""}
        self._rights = {triphone.right for triphone in listed} - {""}
        self.contexts = self._lefts | self._rights
        self._ids = {name: n for n, name in enumerate(["", *sorted(self.contexts)])}
        self._unlisted = cache(self._synthesised)
        self._likeness = cache(self._context_likeness)

    def hmm(self, left: str, phone: str, right: str) -> Hmm:
        """Returns the listed HMM, or synthesises one. A side that no model uses is ignored."""
        wanted = Triphone(left if self._lefts else "", phone, right if self._rights else "")
        return self._listed.get(wanted) or self._unlisted(wanted)

    def _synthesised(self, wanted: Triphone) -> Hmm:
        usual = self._families[wanted.phone].usual
        pdfs = (self._state(wanted, state) for state in range(len(usual.pdfs)))
        return usual._replace(pdfs=tuple(pdfs))

    def _state(self, wanted: Triphone, state: int) -> int:
        """Returns a state's pdf from its tree, or by a vote of the phone's most similar models."""
        name = self._trees and self._trees.state_name(wanted.phone, state, str(wanted))
        if name and name in self._states:
            return self._states[name]
        family, (of_lefts, of_rights) = self._families[wanted.phone], self._likeness(state)
        nearness = (
            of_lefts[self._ids.get(wanted.left, 0), family.lefts]
            * of_rights[self._ids.get(wanted.right, 0), family.rights]
        )
        return int(np.bincount(family.pdfs[:, state], nearness**_SHARPNESS).argmax())

    def _context_likeness(self, state: int) -> NDArray[np.float64]:
        """[side, context, context]: how often swapping one for the other keeps this state.

        The model's own tying thus tells which phones are alike, in any language.
        """
        size = len(self._ids)
        kept, swaps = np.zeros((2, 2, size, size))
        for _, lefts, rights, pdfs in self._families.values():
            if state >= pdfs.shape[1]:
                continue
            for side, (swapped, fixed) in enumerate([(lefts, rights), (rights, lefts)]):
                for context in np.unique(fixed):
                    models = fixed == context
                    pairs = np.ix_(swapped[models], swapped[models])
                    swaps[side][pairs] += 1
                    kept[side][pairs] += pdfs[models, state, None] == pdfs[models, state]
        return np.asarray(np.maximum((kept + 0.5) / (swaps + 2), np.eye(size)))

    @cached_property
    def _families(self) -> dict[str, _Family]:
        members = defaultdict(list)
        for triphone, hmm in self._listed.items():
            members[triphone.phone].append(
                (self._ids[triphone.left], self._ids[triphone.right], hmm)
            )
        families = {}
        for phone, models in members.items():
            [(usual, _)] = Counter(hmm for _, _, hmm in models).most_common(1)
            rows = [(*ids, *hmm.pdfs) for *ids, hmm in models if len(hmm.pdfs) == len(usual.pdfs)]
            table = np.array(rows, np.intp)
            families[phone] = _Family(usual, table[:, 0], table[:, 1], table[:, 2:])
        return families
