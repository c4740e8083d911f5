"""Decoding many utterances, with one bad one harming no other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from semdec.am_interface.acoustic_model import Features, Moments, Scorer
from semdec.am_interface.utterances import Utterance
from semdec.decode.lattice.files import LatticeFiles
from semdec.decode.options import SearchOptions
from semdec.decode.recogniser import Recogniser
from semdec.errors import InputError, SemdecError
from semdec.results import Result


class Batch:
    """Has a length. Each result is found when iteration reaches it."""

    def __init__(
        self,
        utterances: Sequence[Utterance],
        recogniser: Recogniser,
        options: SearchOptions,
        lattices: LatticeFiles | None = None,
    ) -> None:
        self._utterances = utterances
        self._reader = FeatureReader(utterances, recogniser.speech.scorer)
        self._recogniser = recogniser
        self._options = options
        self._lattices = lattices

    def __len__(self) -> int:
        return len(self._utterances)

    def __iter__(self) -> Iterator[Result]:
        return map(self._result, self._utterances)

    def _result(self, utterance: Utterance) -> Result:
        try:
            features = self._reader.features(utterance)
        except InputError as error:
            return Result(utterance.id, "error", error=str(error))
        return self._recogniser.recognise(utterance.id, features, self._options, self._lattices)


class FeatureReader:
    """Normalises each utterance by all that its speaker says among them."""

    def __init__(self, utterances: Sequence[Utterance], scorer: Scorer) -> None:
        self._scorer = scorer
        self._by_speaker: defaultdict[str | None, list[Utterance]] = defaultdict(list)
        for utterance in utterances:
            self._by_speaker[utterance.speaker].append(utterance)
        self._moments_of = cache(self._summed_moments)

    def features(self, utterance: Utterance) -> Features:
        try:
            moments = utterance.speaker_moments
            if moments is None and utterance.speaker is not None:
                moments = self._moments_of(utterance.speaker)
            features = self._scorer.features(utterance.read(self._scorer.sample_rate), moments)
        except InputError:
            raise
        except SemdecError as error:
            raise InputError(utterance.place, str(error)) from error
        return replace(features, start=features.start + utterance.offset)

    def _summed_moments(self, speaker: str) -> Moments | None:
        total = None
        for utterance in self._by_speaker[speaker]:
            with suppress(SemdecError):  # reported when its own turn comes
                moments = self._scorer.moments(utterance.read(self._scorer.sample_rate))
                if moments is None:
                    return None
                total = moments if total is None else total + moments
        return total
