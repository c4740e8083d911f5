"""Decoding many utterances. One that fails gives an error result, and the rest go on."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

import numpy as np

from semdec.am_interface.acoustic_model import Scorer
from semdec.decode.decoder import Decoder
from semdec.decode.lattice.files import LatticeFiles, LatticeFolder
from semdec.decode.recordings import Recording, read_recording
from semdec.decode.speakers import with_speaker_moments
from semdec.errors import InputError, SemdecError
from semdec.inputs.utterances import Utterance
from semdec.options import SearchOptions
from semdec.parallel.pool import Lost
from semdec.parallel.workers import Workers
from semdec.results import Result


@dataclass(frozen=True)
class Decoding:
    """What is sent to each worker, so that it can decode utterances by itself."""

    decoder: Callable[[], Decoder]
    """A function that gets it from the model: a model can be pickled, but a decoder cannot."""
    options: SearchOptions
    lattice_format: str | None = None

    @property
    def scorer(self) -> Scorer | None:
        viterbi = self.decoder().viterbi
        return viterbi.scorer if viterbi else None

    def decode(self, utterance: Utterance) -> tuple[Result, str]:
        """Returns the result, and the text of its lattice, which is empty if none was asked for."""
        decoder = self.decoder()
        try:
            recording = read_recording(utterance, self.scorer, decoder.has_whisper(self.options))
        except InputError as error:
            return Result(utterance.id, "error", error=str(error)), ""
        files = LatticeFiles(self.lattice_format) if self.lattice_format else None
        result = decoder.decode(utterance.id, recording, self.options, files)
        return result, files.text if files else ""

    def warm_up(self) -> None:
        """Load the kernels and weight the graph, by decoding a made-up vowel.

        Workers that are forked after this share all that it loads.
        """
        if self.decoder().has_whisper(self.options):
            self.decoder().whisper.loaded()
        if not (viterbi := self.decoder().viterbi):
            return
        rate = viterbi.scorer.sample_rate
        time = np.arange(rate // 2) / rate
        vowel = sum(np.sin(2 * np.pi * 120 * n * time) / n for n in range(1, 16)) / 10
        samples = np.pad(vowel, rate // 2) + np.random.default_rng(0).normal(0, 1e-4, 3 * len(time))
        files = LatticeFiles(self.lattice_format) if self.lattice_format else None
        with suppress(SemdecError):  # the model takes only stored features
            features = viterbi.scorer.features(samples.astype(np.float32))
            self.decoder().decode("", Recording(features, None), self.options, files)


class Batch:
    """The results of many utterances, in order.

    Work starts when iteration does, and runs only a little ahead of it.
    """

    def __init__(
        self,
        utterances: Sequence[Utterance],
        decoding: Decoding,
        workers: Workers,
        lattices: Callable[[], LatticeFolder] | None = None,
    ) -> None:
        self.utterances = utterances
        self._decoding, self._workers, self._lattices = decoding, workers, lattices

    def __len__(self) -> int:
        return len(self.utterances)

    def __iter__(self) -> Iterator[Result]:
        return (result for result, _ in self.after(()))

    def after(self, done: Sequence[int]) -> Generator[tuple[Result, int], None, None]:
        """Resume a run: yield the remaining results, each with the size of its lattice.

        `done` has the lattice size of each utterance that the earlier run finished.
        """
        folder = self._lattices and self._lattices()
        if folder:
            folder.keep((u.id, size) for u, size in zip(self.utterances, done, strict=False))
        if len(done) == len(self):
            return
        with self._workers.sharing(self._decoding, self._decoding.warm_up) as pool:
            tasks = with_speaker_moments(self.utterances, pool, len(done))
            with closing(pool.map(Decoding.decode, tasks)) as outcomes:
                for utterance, outcome in zip(self.utterances[len(done) :], outcomes, strict=True):
                    if isinstance(outcome, Lost):
                        cause = f"{utterance.place}: {outcome.cause}"
                        outcome = Result(utterance.id, "error", error=cause), ""
                    result, lattice = outcome
                    yield result, folder.add(utterance.id, lattice) if folder and lattice else 0
