"""What all of a model's utterances share in the Whisper search."""

from __future__ import annotations

from semdec.am_interface.whisper.network import running
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.whisper.proposals import Proposals
from semdec.decode.whisper.word_graph import WordGraph
from semdec.lexicon.sound_table import SoundTable
from semdec.storage.parts import ModelParts, WhisperParts


class Task:
    def __init__(self, parts: ModelParts, own: WhisperParts, text: TextDecoder) -> None:
        self.network, self.interpreter, self.text = parts.network, parts.interpreter, text
        self.language, self.whisper = parts.interpreter.language, running(own.network)
        self.vocabulary = self.whisper.vocabulary
        self.is_alone = parts.speech is None
        """Whether there is no Viterbi search."""
        lexicon = parts.lexicon.words if parts.lexicon else {}
        self.sounds = SoundTable(own.sound_table, lexicon, self.language)
        self.graph = WordGraph(parts.network)
        self.proposals = Proposals(self.graph, self.vocabulary, self.language)
