"""A built model: speech or text in, meaning out."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from semdec.audio.reading import SAMPLE_RATES, samples_from_array
from semdec.data_prep.corpus import OUT_OF_SCOPE
from semdec.decode.batch import Batch, Decoding
from semdec.decode.decoder import Decoder
from semdec.decode.lattice.files import LATTICE_FORMATS, LatticeFolder
from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.slf import read_slf_lattice
from semdec.decode.online.stream import Stream
from semdec.decode.online.viterbi_stream import ViterbiStream
from semdec.decode.online.whisper_stream import WhisperStream
from semdec.decode.text.labelled import annotated_result
from semdec.decode.text.perplexity import forward_cost
from semdec.decode.text.samples import samples
from semdec.errors import FilePath, Place, SemdecError, UsageError
from semdec.graphs.search_graph import SearchGraph
from semdec.inputs.finding import find_utterances
from semdec.inputs.utterances import Utterance
from semdec.options import SearchOptions, StreamOptions
from semdec.parallel.workers import Workers
from semdec.results import Alternative, Perplexity, Result
from semdec.storage.exporting import export
from semdec.storage.model_file import FORMAT_VERSION, read_model, write_model
from semdec.storage.parts import ModelParts
from semdec.symbols import Action, LabelledWord, intent_of, slot_of, words_of

if TYPE_CHECKING:
    from semdec.data_prep.lists import Values

_SENTENCES_TO_TRY = 20
_HOW_TO_TAKE_LISTS = (
    "build it again with the default acoustic model, or with the list in its sources"
)


class Model:
    """Made by `semdec.build` or `semdec.load`. Threads may share one."""

    def __init__(self, parts: ModelParts) -> None:
        self._parts, self._decoder = parts, Decoder(parts)

    def __reduce__(self) -> tuple[object, ...]:
        return Model, (self._parts,)

    def decode(
        self,
        audio: FilePath | ArrayLike,
        sample_rate: int | None = None,
        *,
        options: SearchOptions | None = None,
        id: str | None = None,
    ) -> Result:
        """Decode a file, or samples at `sample_rate`. Bad input gives an error result."""
        utterances: Sequence[Utterance]
        if isinstance(audio, str | os.PathLike):
            utterances = find_utterances([Path(audio)], run_commands=False)
        elif sample_rate is None:
            raise UsageError("an array of samples needs its sample_rate")
        else:
            utterances = [
                Utterance("", Place("the array"), partial(samples_from_array, audio, sample_rate))
            ]
        if len(utterances) > 1:
            raise UsageError(f"{audio!s} holds {len(utterances)} utterances; use decode_all")
        (result,) = Batch(utterances, self._decoding(options), Workers())
        return result if id is None else replace(result, id=id)

    def decode_all(
        self,
        inputs: FilePath | Iterable[FilePath],
        *,
        options: SearchOptions | None = None,
        run_commands: bool = False,
        lattices: FilePath | None = None,
        lattice_format: str = "slf",
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> Batch:
        """Decode files, folders, lists and archives. Iterate for the results, in order.

        Each utterance's lattice goes to the folder `lattices`, as ``slf`` or ``kaldi``.
        The work is spread over `jobs` cores, or over the Dask cluster at `scheduler`.
        """
        paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
        workers, folder = Workers(jobs, scheduler), None
        if lattices is not None:
            if lattice_format not in LATTICE_FORMATS:
                raise UsageError(f"the lattice format must be slf or kaldi, not {lattice_format!r}")
            if not (speech := self._parts.speech):
                self._checked_for_speech(options)
                raise UsageError(f"lattices need the Viterbi search, {self._why_no_viterbi}")
            folder = partial(LatticeFolder, Path(lattices), lattice_format, speech.symbols)
        decoding = self._decoding(options, lattice_format if folder else None)
        return Batch(find_utterances(map(Path, paths), run_commands), decoding, workers, folder)

    def stream(
        self,
        sample_rate: int,
        *,
        options: SearchOptions | None = None,
        stream_options: StreamOptions | None = None,
    ) -> Stream:
        """Open a stream: feed it audio, and get events while the speaker is still talking."""
        if sample_rate not in SAMPLE_RATES:
            raise UsageError(f"a sample rate of {sample_rate} Hz is out of range")
        settings = self._checked_for_speech(options), stream_options or StreamOptions()
        kind = ViterbiStream if self._parts.speech else WhisperStream
        return kind(self._decoder, sample_rate, *settings)

    def with_lists(self, lists: Mapping[str, Values]) -> Model:
        """Returns a model in which these slots have other values. This one is left as it is.

        Args:
            lists: For each slot, its values. They may be strings; a mapping from what is said to
                the value that results give, or from a value to a list of its synonyms; or the path
                of a file with one value a line.
        """
        if not lists:
            return self
        from semdec.building.lists import with_lists

        return Model(with_lists(self._parts, lists))

    def parse(self, text: str, *, options: SearchOptions | None = None, id: str = "") -> Result:
        """Find the meaning of a typed sentence, with the network that speech is decoded with."""
        return self._decoder.parse(id, text.strip(), self._checked(options))

    def parse_lattice(self, path: FilePath, *, options: SearchOptions | None = None) -> Result:
        """Returns the result of the best sentence in an SLF lattice that is a command."""
        file, options = Path(path), self._checked(options)
        id = file.name.partition(".")[0]
        lattice = read_slf_lattice(file, self._parts.interpreter.language)
        paths = n_best(lattice, options.nbest or _SENTENCES_TO_TRY).hypotheses
        entries = []
        for found in paths:
            words = words_of([lattice.symbols[n] for n in found.olabels])
            result = self._decoder.parse(id, " ".join(words), options)
            entries.append(Alternative(result, found.graph_cost, found.acoustic_score))
        results = [entry.result for entry in entries] or [Result(id, "no_speech")]
        best = next((result for result in results if result.status == "ok"), results[0])
        return replace(best, nbest=tuple(entries) if options.nbest else None)

    def frame(self, annotated_words: str, *, id: str = "") -> Result:
        """Returns the meaning of what another decoder found with an exported network."""
        return annotated_result(id, annotated_words.split(), self._decoder)

    def export(self, format: str, folder: FilePath) -> list[Path]:
        """Write the network as ``slf``, ``arpa``, ``kaldi`` or ``dot``. Returns the files."""
        return export(self._parts, format, Path(folder))

    def samples(self, count: int, seed: int = 0) -> list[Result]:
        """Returns up to `count` different sentences that the model understands, as results."""
        return samples(self._decoder, count, seed)

    def perplexity(self, sentences: Iterable[str]) -> Perplexity:
        """Returns the perplexity per word, counting each sentence's end as a word."""
        viterbi = summed = 0.0
        count = impossible = 0
        search, graph = self._decoder.typed.search, self._parts.network.graph
        language = self._parts.interpreter.language
        for sentence in filter(language.spoken_words, sentences):
            words = language.spoken_words(sentence)
            _, cost = search.best_path(
                [word.spoken for word in language.written_words(sentence)], SearchOptions()
            )
            if cost == math.inf:
                impossible += 1
                continue
            viterbi, count = viterbi + cost, count + len(words) + 1
            summed += forward_cost(graph, search.scorer.scores(words))
        if not count:
            raise SemdecError("the model matches none of the sentences, so has no perplexity")
        # The back-off arcs of the other n-gram kinds would count probability twice.
        can_sum = self._parts.description.get("kind") in ("sslm", "grammar")
        return Perplexity(
            math.exp(viterbi / count), math.exp(summed / count) if can_sum else None, impossible
        )

    def save(self, path: FilePath) -> None:
        """Write the model as one file. If that fails, an earlier file there is left whole."""
        write_model(Path(path), self._parts)

    def info(self) -> dict[str, Any]:
        """Returns what ``semdec info --json`` prints."""
        network, speech, lexicon = self._parts.network, self._parts.speech, self._parts.lexicon
        neighbours = (wording := self._parts.interpreter.wording) and wording.neighbours
        return {
            "format_version": FORMAT_VERSION,
            **{name: value for name, value in self._parts.description.items() if name != "house"},
            "language": self._parts.interpreter.language.code,
            "intents": self._intents,
            "slots": sorted(filter(None, set(map(slot_of, network.symbols)))),
            "required_slots": self._parts.interpreter.required_slots,
            "words": len(network.vocabulary),
            "guessed_pronunciations": {
                word: [" ".join(way) for way in lexicon.words.get(word, ())]
                for word in lexicon.guessed
            }
            if lexicon
            else {},
            "network": _size(network.graph),
            "hclg": speech and _size(speech.hclg),
            "whisper": self._parts.whisper and self._parts.whisper.network.settings.name,
            "sentence_encoder": neighbours and neighbours.encoder.name,
            "tagger": self._parts.interpreter.tagger and "parser",
            "acoustic_model": speech
            and {
                "kind": speech.scorer.kind,
                "sample_rate": speech.scorer.sample_rate,
                "densities": speech.scorer.column_count,
            },
        }

    @cached_property
    def _intents(self) -> list[str]:
        classifier = self._parts.interpreter.classifier
        named = list(filter(None, map(intent_of, self._parts.network.symbols)))
        marks = [
            symbol for symbol in self._parts.network.symbols if not isinstance(symbol, LabelledWord)
        ]
        # If a tag copies a rule's value to the intent, any rule's value may be an intent.
        if any(mark[:2] == (Action.COPY, "intent") for mark in marks):
            values = (
                json.loads(mark.argument) for mark in marks if mark[:2] == (Action.ASSIGN, "")
            )
            named += map(str, values)
        counter_examples = {OUT_OF_SCOPE} if self._parts.interpreter.wording else set()
        return sorted({*named, *(classifier.intents if classifier else ())} - counter_examples)

    @property
    def _why_no_viterbi(self) -> str:
        if "lists" in self._parts.description:
            return f"which cannot take a list at run time in this model: {_HOW_TO_TAKE_LISTS}"
        return "and this model has only Whisper"

    def _decoding(
        self, options: SearchOptions | None, lattice_format: str | None = None
    ) -> Decoding:
        decoder = partial(getattr, self, "_decoder")
        return Decoding(decoder, self._checked_for_speech(options), lattice_format)

    def _checked_for_speech(self, options: SearchOptions | None) -> SearchOptions:
        """Returns the options, or raises UsageError if the model cannot decode speech with them."""
        parts = self._parts
        if not (parts.speech or parts.whisper) and "lists" in parts.description:
            raise UsageError(
                "only Whisper can hear a list that is given to this model at run time, and it has "
                f"none: {_HOW_TO_TAKE_LISTS}"
            )
        if not (parts.speech or parts.whisper):
            raise UsageError("this model was built for text only, so it cannot decode speech")
        if options and options.fast and not parts.speech:
            raise UsageError(f"--fast needs the Viterbi search, {self._why_no_viterbi}")
        if options and options.careful and not parts.whisper:
            raise UsageError("--careful needs Whisper, and this model was built without it")
        return self._checked(options)

    def _checked(self, options: SearchOptions | None) -> SearchOptions:
        options = options or SearchOptions()
        if unknown := sorted(set(options.intents or ()).difference(self._intents)):
            known = ", ".join(self._intents) or "none"
            raise UsageError(f"the model has no intent {unknown[0]!r}; it has {known}")
        return options


def load(path: FilePath) -> Model:
    """Open a file that `Model.save` or ``semdec build`` wrote."""
    return Model(read_model(Path(path)))


def decoder_of(model: Model) -> Decoder:
    """Returns a model's searches and parts, for semdec's own tools. This is not public."""
    return model._decoder


def _size(graph: SearchGraph) -> dict[str, int]:
    return {"states": graph.state_count, "arcs": graph.arc_count}
