"""What is made of some words, taken as one command."""

from __future__ import annotations

from typing import NamedTuple

from semdec.acceptance.wording.evidence import Likeness
from semdec.acceptance.wording.objections import Objection
from semdec.symbols import Symbol


class Verdict(NamedTuple):
    path: list[Symbol]
    """Empty if there is none."""
    probability: float = 0.0
    """That its frame is what these words mean."""
    cost: float = 0.0
    """In the network."""
    objection: Objection | None = None
    is_seamless: bool = True
    """False if it has a conjunction that its intent's examples do not account for."""
    has_new_value: bool = False
    """Whether it has one that is not known, in a slot whose values seem all to be."""
    likeness: Likeness | None = None
    """What was weighed, if anything was."""


OUT_OF_SCOPE_VERDICT = Verdict([], objection=Objection("out_of_scope"))
