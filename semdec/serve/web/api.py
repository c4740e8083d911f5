"""What the HTTP server's routes do."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Mapping
from http import HTTPStatus
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from semdec.audio.reading import file_sample_rate, is_longer, read_audio
from semdec.audio.samples import Samples
from semdec.errors import InputError, Place, SemdecError
from semdec.files.text.json_text import expect, fields_of, parse_json
from semdec.inputs.finding import AUDIO_SUFFIXES
from semdec.model import Model
from semdec.options import SearchOptions
from semdec.results import EXPLANATIONS, Result
from semdec.serve.reloading import LatestModel
from semdec.serve.settings import LONGEST_SENTENCE, Limits
from semdec.serve.warm_up import hears, noise_burst

Json = dict[str, Any]

_PEAKS, _SAMPLES = 600, 5


class HttpError(Exception):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


class Api:
    def __init__(
        self,
        model_file: Path,
        lists: Mapping[str, Path],
        options: SearchOptions,
        limits: Limits,
        workers: int,
    ) -> None:
        self.name, self._options, self._limits = model_file.stem, options, limits
        self._turns = threading.Semaphore(workers)
        self._latest = LatestModel(model_file, lists, self._try_out)
        self._try_out(self._latest.model)

    def info(self) -> Json:
        with self._turns:
            facts = (model := self._latest.model).info()
            samples = [sample.text for sample in model.samples(_SAMPLES)]
        return {
            "name": self.name,
            **{key: facts[key] for key in ("language", "intents", "slots")},
            "takes_audio": hears(facts),
            "max_seconds": self._limits.max_stream_seconds,
            "samples": samples,
            "reasons": EXPLANATIONS,
        }

    def parse(self, body: bytes, is_json: bool) -> Json:
        try:
            text, place = body.decode("utf-8-sig"), Place("the request")
        except UnicodeDecodeError:
            raise HttpError(HTTPStatus.BAD_REQUEST, "the text must be UTF-8") from None
        if is_json:
            record = fields_of(parse_json(text, place), "its body", place)
            text = expect(record.get("text"), str, '"text"', place)
        if len(text) > LONGEST_SENTENCE:
            cause = f"a sentence may have {LONGEST_SENTENCE:,} characters at most"
            raise HttpError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)
        with self._turns:
            return _checked(self._latest.model.parse(text, options=self._options))

    def decode(self, body: bytes, name: str, draws: bool) -> Json:
        """Decodes an upload. Only the suffix of `name` is used, for the layout of raw audio."""
        with self._turns:
            samples, rate = self._audio(body, PurePosixPath(name).suffix.lower())
            result = _checked(self._latest.model.decode(samples, rate, options=self._options))
        return result | ({"waveform": _waveform(samples, rate)} if draws else {})

    def _audio(self, body: bytes, suffix: str) -> tuple[Samples, int]:
        """Reads an upload as audio, never as a list or archive, which could name local files."""
        longest = self._limits.max_stream_seconds
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, f"upload{suffix if suffix in AUDIO_SUFFIXES else ''}")
            file.write_bytes(body)
            try:
                if is_longer(file, longest):
                    cause = f"the recording is longer than {longest:g} s"
                    raise HttpError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)
                return read_audio(file, rate := file_sample_rate(file)), rate
            except InputError as error:
                raise SemdecError(error.cause.replace(str(file), "the recording")) from error

    def _try_out(self, model: Model) -> None:
        model.parse("hello", options=self._options)
        if hears(model.info()):
            model.decode(*noise_burst(model), options=self._options)


def _checked(result: Result) -> Json:
    if result.error:
        raise SemdecError(result.error.removeprefix("the array: "))
    return result.to_dict()


def _waveform(samples: Samples, rate: int) -> Json:
    stretches = np.array_split(np.abs(samples), _PEAKS)
    peaks = [round(float(stretch.max(initial=0)), 4) for stretch in stretches]
    return {"seconds": len(samples) / rate, "peaks": peaks}
