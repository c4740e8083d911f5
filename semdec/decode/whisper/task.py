"""What all of a model's utterances share in the Whisper search."""

from __future__ import annotations

from semdec.am_interface.whisper.network import running
from semdec.decode.text.typed import TypedSearch
from semdec.decode.whisper.beam.next_tokens import NextTokens
from semdec.decode.whisper.beam.word_graph import WordGraph
from semdec.lexicon.sound_table import SoundTable
from semdec.storage.parts import ModelParts


class Task:
    def __init__(self, parts: ModelParts, typed: TypedSearch) -> None:
        assert parts.whisper
        self.interpreter, self.typed = parts.interpreter, typed
        self.language = parts.interpreter.language
        self.whisper = running(parts.whisper.network)
        self.vocabulary = self.whisper.vocabulary
        lexicon = parts.lexicon.words if parts.lexicon else {}
        self.sounds = SoundTable(parts.whisper.sound_table, lexicon, self.language)
        self.graph = WordGraph(parts.network)
        self.next_tokens = NextTokens(self.graph, self.vocabulary, self.language)
