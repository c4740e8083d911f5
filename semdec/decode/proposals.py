"""What every search returns: labelled paths of G, with their costs and measurements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from semdec.acceptance.evidence import Presence, SoundFit, TranscriptMatch, Voicing
from semdec.nlu.meanings import NO_MEANING, Meaning
from semdec.nlu.semantic_frames import WordGroup
from semdec.results import Interval
from semdec.symbols import LabelledWord, Symbol, words_of


class Path(NamedTuple):
    symbols: tuple[Symbol, ...]
    """Its labelled words and its marks, without garbage."""
    groups: tuple[WordGroup, ...]
    """The same words, with their places in the input."""
    meaning: Meaning = NO_MEANING
    is_whole: bool = True
    """Whether it reaches a final state of G. If not, it only shows what the words were."""
    cost: float = 0.0
    """The total cost that its search ranks it by."""
    graph_cost: float = 0.0
    """The part of that cost that comes from G."""
    sound: SoundFit | None = None
    match: TranscriptMatch | None = None

    @property
    def words(self) -> tuple[str, ...]:
        return words_of(self.symbols)


def unlabelled(groups: Sequence[WordGroup]) -> Path:
    """Returns the stand-in for some words that G has no path for."""
    symbols = tuple(LabelledWord(word) for group in groups for word in group.spoken)
    return Path(symbols, tuple(groups), is_whole=False)


class Proposal(NamedTuple):
    paths: Sequence[Path] = ()
    """Best first. There are none if nothing was said."""
    fallbacks: Sequence[Path] = ()
    """Other words that the input may be, to try if the best path is refused."""
    listed: Sequence[Path] = ()
    """The paths for an N-best list. They do not affect the result."""
    posteriors: Mapping[Meaning, float] | None = None
    """The posterior of each meaning, from a search that sums over all its paths."""
    interval: Interval | None = None
    """The part of the recording that it took for speech."""
    voicing: Voicing | None = None
    line: str | None = None
    """The text, if it was typed."""
    transcript: str | None = None
    presence: Presence | None = None
    warning: str | None = None


class Hint(NamedTuple):
    """A sentence that the caller expects. A good one saves a search time."""

    words: tuple[str, ...] = ()
    meaning: Meaning = NO_MEANING
    probability: float = 0.0
    interval: Interval | None = None
    """Where there is known to be speech."""
