"""The passes that run semdec's whole decoder, and Whisper's transcripts as a by-product."""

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


class DecoderPass:
    """A model with its options, as sent to each worker. Without `nbest`, it lists its result."""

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
        """Returns the journal's key, and its value unless the journal has that already."""
        started, has_whisper = time.thread_time(), self._parts.whisper is not None
        features, audio = recording = read_recording(utterance, self.scorer, has_whisper)
        # Only Whisper's own systems ask for a list. The default pipeline can do without Whisper.
        if features is None or (audio is None and self._options.nbest):
            raise InputError(utterance.place, "Whisper needs audio, and these are features")
        signal = audio.samples if audio else features.frames
        if (key := digest(self._key, self._options, signal.tobytes())) in self._known:
            return key, None
        result, scale = (
            self._decoder.decode("", recording, self._options),
            self.scorer.acoustic_scale,
        )
        candidates = [
            Candidate(a.result.text, a.graph_cost, -scale * a.acoustic_score, a.result.to_dict())
            for a in result.nbest or ()
        ]
        if not self._options.nbest:
            candidates = [Candidate(result.text, frame=result.to_dict())]
        return key, {
            "transcript": result.transcript or "",
            "candidates": candidates,
            "audio": len(features.frames) * features.frame_shift,
            "search": time.thread_time() - started,
        }


def run_decoder(
    utterances: Sequence[Utterance], decoder: DecoderPass, journal: Journal, workers: Workers
) -> Iterator[tuple[Lists, dict[str, str]]]:
    """Yields the lists and the transcripts so far, after each utterance."""
    lists, transcripts = Lists(), {}
    with workers.sharing(decoder) as pool:
        outcomes = pool.map(DecoderPass.hear, with_speaker_moments(utterances, pool))
        for utterance, outcome in zip(utterances, outcomes, strict=True):
            key, new = required(outcome, utterance.place)
            if new:
                journal.put(key, new)
            found = journal.get(key)
            transcripts[utterance.id] = found["transcript"]
            lists.candidates[utterance.id] = [Candidate(*row) for row in found["candidates"]]
            lists.audio += found["audio"]
            lists.search += found["search"]
            yield lists, transcripts
