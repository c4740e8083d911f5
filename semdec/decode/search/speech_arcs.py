"""A model's HCLG, weighted for one turn."""

from __future__ import annotations

from dataclasses import replace

from semdec.decode.options import SearchOptions
from semdec.decode.search.viterbi import Arcs
from semdec.storage.parts import SpeechParts


def speech_arcs(speech: SpeechParts, options: SearchOptions) -> Arcs:
    """What the options leave open is filled in from the model."""
    scale = options.acoustic_scale or speech.scorer.acoustic_scale
    least = speech.min_active if options.min_active is None else options.min_active
    costs = speech.symbol_costs(options.leniency, options.intents)
    return Arcs(speech.hclg, replace(options, acoustic_scale=scale, min_active=least), costs)
