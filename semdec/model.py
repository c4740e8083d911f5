"""A built model: speech or text in, meaning out."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from semdec.am_interface.acoustic_model import Samples
from semdec.am_interface.audio import read_audio, samples_from_array
from semdec.data_prep.corpus import Role
from semdec.data_prep.normalise import written_words
from semdec.decode.engines import find_best_path
from semdec.decode.options import SearchOptions
from semdec.decode.search import Arcs
from semdec.decode.text_search import TEXT_OPTIONS, TextScorer
from semdec.errors import SemdecError, UsageError
from semdec.graphs.search_graph import SearchGraph
from semdec.lm.tokens import UNKNOWN_WORD
from semdec.model_file import FORMAT_VERSION, ModelParts, SpeechParts, read_model, write_model
from semdec.results import Result

FilePath = str | os.PathLike[str]


class Model:
    """Made by `semdec.build` or `semdec.load`. Threads may share one."""

    def __init__(self, parts: ModelParts) -> None:
        self._parts = parts
        self._latest_arcs: Arcs | None = None

    def decode(
        self,
        audio: FilePath | ArrayLike,
        sample_rate: int | None = None,
        *,
        options: SearchOptions | None = None,
        id: str | None = None,
    ) -> Result:
        """Decode an audio file, or an array at `sample_rate`. Bad audio gives an error result."""
        speech = self._parts.speech
        if speech is None:
            raise UsageError("this model was built for text only, so it cannot decode speech")
        if not isinstance(audio, str | os.PathLike) and sample_rate is None:
            raise UsageError("an array of samples needs its sample_rate")
        try:
            if isinstance(audio, str | os.PathLike):
                id = Path(audio).stem if id is None else id
                samples = read_audio(Path(audio), speech.scorer.sample_rate)
            else:
                samples = samples_from_array(audio, sample_rate or 0, speech.scorer.sample_rate)
        except SemdecError as error:
            return Result(id or "", "error", error=str(error))
        return self._decode_samples(id or "", samples, speech, options or SearchOptions())

    def parse(self, text: str, *, id: str = "") -> Result:
        """Find the meaning of a typed sentence, with the network that speech is decoded with."""
        text = text.strip()
        written = written_words(text)
        if not written:
            return Result(id, "no_speech", text)
        path = find_best_path(self._text_arcs, self._text_scorer.scores(written))
        if not path.is_final:
            return Result(id, "no_match", text)
        tokens = [self._parts.network.tokens[token] for token in path.tokens]
        return self._parts.interpreter.typed_result(id, text, written, tokens)

    def save(self, path: FilePath) -> None:
        """Write the model as one file. If that fails, an earlier file there is left whole."""
        write_model(Path(path), self._parts)

    def info(self) -> dict[str, Any]:
        """What ``semdec info --json`` prints."""
        network, speech = self._parts.network, self._parts.speech
        classifier = self._parts.interpreter.classifier
        concepts = {token.name for token in network.tokens if token.role is Role.CONCEPT}
        return {
            "format_version": FORMAT_VERSION,
            **self._parts.description,
            "intents": sorted(concepts.union(classifier.intents if classifier else ())),
            "slots": sorted({token.name for token in network.tokens if token.role is Role.VALUE}),
            "words": len({token.word for token in network.tokens} - {UNKNOWN_WORD}),
            "network": _size(network.graph),
            "hclg": speech and _size(speech.hclg),
            "acoustic_model": speech
            and {
                "kind": speech.scorer.kind,
                "sample_rate": speech.scorer.sample_rate,
                "densities": speech.scorer.column_count,
            },
        }

    def _decode_samples(
        self, id: str, samples: Samples, speech: SpeechParts, options: SearchOptions
    ) -> Result:
        features = speech.scorer.features(samples)
        if not len(features.frames):
            return Result(id, "no_speech")
        arcs = self._latest_arcs
        if arcs is None or arcs.options != options:
            arcs = self._latest_arcs = Arcs(speech.hclg, options)
        path = find_best_path(arcs, speech.scorer.scores(features.frames))
        tokens = [self._parts.network.tokens[token] for token in path.tokens]
        if not path.is_final or len(tokens) != len(path.spans):
            return Result(id, "no_match", " ".join(token.word for token in tokens))
        if not tokens:
            return Result(id, "no_speech")
        times = [(features.time_of(first), features.time_of(stop)) for first, stop in path.spans]
        return self._parts.interpreter.spoken_result(id, tokens, times)

    @cached_property
    def _text_arcs(self) -> Arcs:
        return Arcs(self._parts.network.graph, TEXT_OPTIONS)

    @cached_property
    def _text_scorer(self) -> TextScorer:
        return TextScorer(self._parts.network.tokens)


def load(path: FilePath) -> Model:
    """Open a file that `Model.save` or ``semdec build`` wrote."""
    return Model(read_model(Path(path)))


def _size(graph: SearchGraph) -> dict[str, int]:
    return {"states": graph.state_count, "arcs": graph.arc_count}
