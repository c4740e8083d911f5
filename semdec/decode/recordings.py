"""Reading an utterance in the forms that the searches need."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from semdec.am_interface.acoustic_model import FeatureMatrix, Features, Scorer
from semdec.am_interface.whisper.features import SAMPLE_RATE
from semdec.audio.samples import Audio
from semdec.errors import InputError, SemdecError
from semdec.inputs.utterances import Utterance


class Recording(NamedTuple):
    features: Features | None
    """For the Viterbi search."""
    audio: Audio | None
    """For Whisper. An input that holds only features has none."""


def read_recording(utterance: Utterance, scorer: Scorer | None, wants_audio: bool) -> Recording:
    """Returns the features and audio. A speaker with no CMVN statistics gets this utterance's."""
    try:
        signal, features = utterance.read(scorer.sample_rate if scorer else SAMPLE_RATE), None
        if scorer:
            moments = utterance.speaker_moments
            if moments is None and utterance.speaker is not None:
                moments = scorer.moments(signal)
            features = scorer.features(signal, moments)
            features = replace(features, start=features.start + utterance.offset)
            if wants_audio and scorer.sample_rate != SAMPLE_RATE:
                signal = utterance.read(SAMPLE_RATE)
    except InputError:
        raise
    except SemdecError as error:
        raise InputError(utterance.place, str(error)) from error
    if not isinstance(signal, FeatureMatrix):
        return Recording(features, Audio(signal, utterance.offset) if wants_audio else None)
    if not scorer:
        raise InputError(utterance.place, "this model has only Whisper, which needs audio")
    return Recording(features, None)


def features_of(utterance: Utterance, scorer: Scorer) -> Features:
    features, _ = read_recording(utterance, scorer, wants_audio=False)
    assert features
    return features
