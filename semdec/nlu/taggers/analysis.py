"""What every analyser gives."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from semdec.symbols import LabelledWord

Words = tuple[str, ...]
"""As spoken: in lower case, with numbers spelled out."""
Stored = dict[str, Any]
"""JSON values and numpy arrays, nested to any depth."""


class Constituent(NamedTuple):
    label: str
    children: tuple[Constituent | str, ...]


class Analysis(NamedTuple):
    labelled: tuple[LabelledWord, ...]
    """One for each word, with its label."""
    intent: str | None
    log_probability: float
    """Of the labels and the words or, from a conditional model, of the labels given the words."""
    tree: Constituent


class Analyser(Protocol):
    def analyse(self, words: Words) -> Analysis:
        """Returns an analysis of any words, even unknown ones or none."""
