"""What a model is made of, whether just built or read from a file."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.scorer import Acceptance
from semdec.am_interface.acoustic_model import Scorer
from semdec.am_interface.whisper.stored import StoredWhisper
from semdec.graphs.network import Network
from semdec.graphs.search_graph import SearchGraph
from semdec.graphs.symbol_costs import leniency_costs, switched_off_costs
from semdec.lexicon.dictionary import Dictionary
from semdec.nlu.semantic_frames import Intents, Interpreter
from semdec.storage.speech_sources import SpeechSources
from semdec.symbols import Symbol


class BackgroundColumns(NamedTuple):
    """Columns of the acoustic scores."""

    garbage: NDArray[np.int32]
    """Those of every phone's context-free HMM."""
    fillers: NDArray[np.int32]
    """Those of silence and noise."""


class SpeechParts(NamedTuple):
    """What the Viterbi search needs."""

    hclg: SearchGraph
    symbols: tuple[Symbol, ...]
    """HCLG's olabels: G's symbols first, then those that only the garbage paths use."""
    scorer: Scorer
    pdfs: NDArray[np.int32]
    """For each ilabel of HCLG, the acoustic model's own pdf number."""
    background: BackgroundColumns | None
    """The ilabels of the background model that verifies words, or None to skip verification."""
    leniency: float = 0.0
    """Makes the garbage paths dearer, by as much as suits the acoustic model."""
    min_active: int = 0

    def symbol_costs(self, leniency: float = 0.0, intents: Intents = None) -> NDArray[np.float64]:
        """Returns each olabel's extra cost, under this leniency and these active intents."""
        costs = leniency_costs(self.symbols, leniency, self.leniency)
        return costs + switched_off_costs(self.symbols, intents)


class WhisperParts(NamedTuple):
    """What the Whisper search needs."""

    network: StoredWhisper
    sound_table: NDArray[np.uint8]


class StoredLexicon(NamedTuple):
    """What exports need to know of pronunciations."""

    words: Dictionary
    silence: str
    pause: str | None
    """HTK's short pause, if the model has one."""
    phone_symbols: dict[str, int]
    guessed: tuple[str, ...] = ()
    """The words that no dictionary had."""


class Example(NamedTuple):
    """A sentence of the corpus."""

    intent: str
    parts: list[list[str]]
    """Each a stretch of text as it was written, and the slot that it fills or else ""."""


@dataclass(frozen=True)
class ModelParts:
    description: dict[str, Any]
    """How the model was built."""
    network: Network
    interpreter: Interpreter
    speech: SpeechParts | None = None
    lexicon: StoredLexicon | None = None
    whisper: WhisperParts | None = None
    examples: tuple[Example, ...] = ()
    """For samples and cross-validation. Decoding does not use them."""
    acceptance: Acceptance = field(default_factory=lambda: Acceptance({}))
    sources: SpeechSources | None = None
    """Only if it has slots, and a Sphinx acoustic model."""
