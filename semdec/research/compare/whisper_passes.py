"""Whisper's two parts in a comparison: searching the SSLM, and writing a plain transcript."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from semdec.am_interface.acoustic_model import Scorer
from semdec.decode.decoder import Decoder
from semdec.decode.recordings import read_recording
from semdec.decode.speakers import with_speaker_moments
from semdec.errors import InputError
from semdec.files.digests import digest
from semdec.inputs.utterances import Utterance
from semdec.options import SearchOptions
from semdec.parallel.pool import required
from semdec.parallel.workers import Workers
from semdec.research.compare.first_passes import Candidate, Lists
from semdec.research.compare.journal import Journal
from semdec.storage.parts import ModelParts


class WhisperPass:
    """All that a worker needs."""

    def __init__(
        self, parts: ModelParts, key: str, options: SearchOptions, journal: Journal
    ) -> None:
        self._parts, self._key, self._options, self._known = parts, key, options, journal.keys()

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self._parts)

    @property
    def scorer(self) -> Scorer:
        assert self._parts.speech
        return self._parts.speech.scorer

    def hear(self, utterance: Utterance) -> tuple[str, dict[str, Any] | None]:
        """The journal's key, and what to put there unless it is there already."""
        started = time.thread_time()
        features, audio = recording = read_recording(utterance, self.scorer, wants_audio=True)
        if audio is None or features is None:
            raise InputError(utterance.place, "Whisper needs audio, and these are features")
        if (key := digest(self._key, self._options, audio.samples.tobytes())) in self._known:
            return key, None
        result = self._decoder.decode("", recording, self._options)
        scale = self.scorer.acoustic_scale
        return key, {
            "transcript": result.transcript or "",
            "candidates": [
                Candidate(
                    a.result.text, a.graph_cost, -scale * a.acoustic_score, a.result.to_dict()
                )
                for a in result.nbest or ()
            ],
            "audio": len(features.frames) * features.frame_shift,
            "search": time.thread_time() - started,
        }


def decode_with_whisper(
    utterances: Sequence[Utterance], whisper: WhisperPass, journal: Journal, workers: Workers
) -> Iterator[tuple[Lists, dict[str, str]]]:
    """After each utterance, yield the lists and the transcripts so far."""
    lists, transcripts = Lists(), {}
    with workers.sharing(whisper) as pool:
        outcomes = pool.map(WhisperPass.hear, with_speaker_moments(utterances, pool))
        for utterance, outcome in zip(utterances, outcomes, strict=True):
            key, new = required(outcome, utterance.place)
            if new:
                journal.put(key, new)
            found = journal.get(key)
            transcripts[utterance.id] = found["transcript"]
            lists.candidates[utterance.id] = [Candidate(*own) for own in found["candidates"]]
            lists.audio += found["audio"]
            lists.search += found["search"]
            yield lists, transcripts
