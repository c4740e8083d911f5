"""A model and its settings, as every connection shares them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from wyoming.info import AsrModel, AsrProgram, Attribution, Info, IntentModel, IntentProgram
from wyoming.intent import Entity, Intent, NotRecognized

from semdec.decode.online.stream import Stream
from semdec.decode.options import SearchOptions, StreamOptions
from semdec.model import Model, load

_PATIENCE_FACTORS = {"aggressive": 0.5, "relaxed": 1.5}
# No command is this long, and a text search cannot be paused to let other clients run.
_LONGEST_SENTENCE = 1000


@dataclass(frozen=True)
class Service:
    model_file: Path
    language: str = "en"
    options: SearchOptions = field(default_factory=SearchOptions)
    patience: float = math.inf
    """As in `StreamOptions`. At infinity it is the client that ends each utterance."""

    @cached_property
    def model(self) -> Model:
        return load(self.model_file)

    @cached_property
    def info(self) -> Info:
        facts = self.model.info()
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
            "languages": [self.language],
        }
        speech_to_text = AsrProgram(
            **program,
            models=[AsrModel(**model)],
            supports_transcript_streaming=True,
            requires_external_vad=self.patience == math.inf,
        )
        text_to_intent = IntentProgram(**program, models=[IntentModel(**model)])
        return Info(
            asr=[speech_to_text] if facts["acoustic_model"] else [],
            intent=[text_to_intent] if facts["intents"] else [],
        )

    def stream(self, sample_rate: int, vad_sensitivity: str = "default") -> Stream:
        patience = self.patience * _PATIENCE_FACTORS.get(vad_sensitivity, 1.0)
        return self.model.stream(
            sample_rate, options=self.options, stream_options=StreamOptions(patience=patience)
        )

    def recognise(self, text: str, context: dict[str, Any] | None) -> Intent | NotRecognized:
        """The replies have no ``text``: Home Assistant would speak it, as a template."""
        if len(text) <= _LONGEST_SENTENCE:
            result = self.model.parse(text, options=self.options)
            # A reply holds one intent, and half of a request is worse than none.
            if result.intent is not None and len(result.commands) == 1:
                entities = [Entity(slot.name, slot.value) for slot in result.slots]
                return Intent(result.intent, entities, context=context)
        return NotRecognized(context=context)

    def warm_up_speech(self) -> None:
        """Load the kernels now, rather than on the first client."""
        if self.info.asr:
            rate = self.model.info()["acoustic_model"]["sample_rate"]
            quiet_then_loud = np.repeat([0.001, 0.1, 0.001], rate // 2)
            stream = self.stream(rate)
            stream.feed(np.random.default_rng(0).normal(0, quiet_then_loud))
            stream.finish()
