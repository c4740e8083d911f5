"""A model and its settings, as every connection shares them."""

from __future__ import annotations

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from wyoming.info import AsrModel, AsrProgram, Attribution, Info, IntentModel, IntentProgram
from wyoming.intent import Entity, Intent, NotRecognized

from semdec.decode.online.stream import Stream
from semdec.languages.language import Language
from semdec.languages.registry import language_named
from semdec.model import Model
from semdec.options import SearchOptions, StreamOptions
from semdec.results import Result
from semdec.serve.home_assistant import not_understood, slots_to_send, transcript_of
from semdec.serve.reloading import LatestModel
from semdec.serve.settings import LONGEST_SENTENCE, Replies
from semdec.serve.warm_up import hears, warm_up_stream

_PATIENCE_FACTORS = {"aggressive": 0.5, "relaxed": 1.5}
_FACTS: WeakKeyDictionary[Model, dict[str, Any]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Service:
    model_file: Path
    language: str | None = None
    """The language to announce to clients, or None for the model's."""
    options: SearchOptions = field(default_factory=SearchOptions)
    patience: float = math.inf
    """As in `StreamOptions`. At infinity it is the client that ends each utterance."""
    lists: Mapping[str, Path] = field(default_factory=dict)
    replies: Replies = field(default_factory=Replies)

    @property
    def model(self) -> Model:
        return self._latest.model

    @property
    def spoken_language(self) -> str:
        return self.language or str(self._facts["language"])

    @property
    def info(self) -> Info:
        facts = self._facts
        credit: dict[str, Any] = {"attribution": Attribution("semdec", ""), "installed": True}
        program: dict[str, Any] = credit | {
            "name": "semdec",
            "description": "Speech to intent, in one pass",
            "version": version("semdec"),
        }
        model: dict[str, Any] = credit | {
            "name": self.model_file.stem,
            "description": None,
            "version": None,
            "languages": [self.spoken_language],
        }
        speech_to_text = AsrProgram(
            **program,
            models=[AsrModel(**model)],
            supports_transcript_streaming=True,
            requires_external_vad=self.patience == math.inf,
        )
        text_to_intent = IntentProgram(**program, models=[IntentModel(**model)])
        return Info(
            asr=[speech_to_text] if hears(facts) else [],
            intent=[text_to_intent] if facts["intents"] else [],
        )

    def stream(self, sample_rate: int, vad_sensitivity: str = "default") -> Stream:
        patience = self.patience * _PATIENCE_FACTORS.get(vad_sensitivity, 1.0)
        options = self.options
        # Talk that is plainly no command would otherwise not reach Whisper, and have no transcript.
        if self.replies.open_transcript and self._facts["whisper"]:
            options = replace(options, careful=not (options.fast or options.best_path))
        return self.model.stream(
            sample_rate, options=options, stream_options=StreamOptions(patience=patience)
        )

    def recognise(self, text: str, context: dict[str, Any] | None) -> Intent | NotRecognized:
        """Returns the reply. It never quotes the client: Home Assistant runs it as a template."""
        model = self.model
        if len(text) <= LONGEST_SENTENCE:
            result = model.parse(text, options=self.options)
            slots = slots_to_send(result, self.replies.area, self._language_rules)
            if result.intent and slots is not None:
                entities = [Entity(*slot) for slot in slots]
                return Intent(result.intent, entities, result.response, context)
        apology = self.replies.not_understood or not_understood(self._language_rules.code)
        return NotRecognized(apology, context)

    def transcript(self, result: Result) -> str:
        """Returns the text to send: never a refusal's nearest command, which would be obeyed."""
        if result.status == "ok":
            return transcript_of(result, self._language_rules)
        return (result.transcript or "") if self.replies.open_transcript else ""

    def warm_up_speech(self) -> None:
        """Load the kernels now, rather than on the first client."""
        self._hearing.set()
        if hears(self._facts):
            warm_up_stream(self.model, self.options)

    @cached_property
    def _latest(self) -> LatestModel:
        try_out = partial(_try_out, self.options, self._hearing)
        return LatestModel(self.model_file, self.lists, try_out)

    @cached_property
    def _hearing(self) -> threading.Event:
        """Set in a process that decodes speech, where a new model must be ready for that too."""
        return threading.Event()

    @property
    def _language_rules(self) -> Language:
        return language_named(self._facts["language"])

    @property
    def _facts(self) -> dict[str, Any]:
        return _facts_of(self.model)


def _facts_of(model: Model) -> dict[str, Any]:
    if model not in _FACTS:
        _FACTS[model] = model.info()
    return _FACTS[model]


def _try_out(options: SearchOptions, hearing: threading.Event, model: Model) -> None:
    model.parse("hello", options=options)
    if hearing.is_set() and hears(_facts_of(model)):
        warm_up_stream(model, options)
