"""Speech to results for a model that has no Viterbi search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from semdec.am_interface.acoustic_model import FeatureMatrix
from semdec.am_interface.sphinx.voice_detector import FRAME_SHIFT, VoiceDetector
from semdec.am_interface.utterances import Utterance
from semdec.am_interface.whisper.features import SAMPLE_RATE
from semdec.am_interface.whisper.network import LONGEST_INPUT
from semdec.decode.options import SearchOptions
from semdec.decode.text.decoder import TextDecoder
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.decode.whisper.decoder import WhisperDecoder
from semdec.decode.whisper.window import Audio
from semdec.errors import InputError, SemdecError
from semdec.results import Result, Seconds
from semdec.storage.parts import ModelParts, WhisperParts

_MARGIN: Seconds = 0.5
_TOO_LONG = (
    f"Whisper hears {LONGEST_INPUT:g} s at most; `semdec listen` finds each of many commands"
)


class WhisperAlone:
    def __init__(self, parts: ModelParts, own: WhisperParts, text: TextDecoder) -> None:
        self.whisper, self.text = WhisperDecoder(parts, own, text), text

    def decode(self, utterance: Utterance, options: SearchOptions) -> Result:
        try:
            signal = utterance.read(SAMPLE_RATE)
        except InputError:
            raise
        except SemdecError as error:
            raise InputError(utterance.place, str(error)) from error
        if isinstance(signal, FeatureMatrix):
            raise InputError(utterance.place, "this model has only Whisper, which needs audio")
        return self.recognise(utterance.id, Audio(signal, utterance.offset), options)

    def recognise(self, id: str, audio: Audio, options: SearchOptions) -> Result:
        nothing = Result(id, "no_speech", nbest=() if options.nbest else None, transcript="")
        if len(audio.samples) > LONGEST_INPUT * SAMPLE_RATE:
            audio = _spoken_part(audio)
        if len(audio.samples) > LONGEST_INPUT * SAMPLE_RATE:
            refusal = replace(nothing, status="no_match", reason="out_of_scope")
            return replace(refusal, transcript=None, warning=_TOO_LONG)
        return self.whisper.decode(audio, ViterbiOutcome(nothing), options)


def _spoken_part(audio: Audio) -> Audio:
    detector, pieces = VoiceDetector(), range(0, len(audio.samples), 10 * SAMPLE_RATE)
    flags = [detector.hear(audio.samples[first : first + pieces.step]) for first in pieces]
    times = np.flatnonzero(np.concatenate(flags)) * FRAME_SHIFT
    start, end = (max(times[0] - _MARGIN, 0.0), times[-1] + _MARGIN) if len(times) else (0.0, 0.0)
    samples = audio.samples[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)]
    return Audio(samples, audio.start + float(start))
