"""The search alone, beside Kaldi's FasterDecoder on the same graph, scores and beam."""

from __future__ import annotations

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import kaldi_decoder
import kaldifst
import numpy as np
import soundfile

import semdec
from benchmarks.barista import clean_recordings
from benchmarks.running.harness import Report, data_folder, speak
from semdec.audio.reading import read_audio
from semdec.decode.search.engines import find_best_path
from semdec.decode.search.viterbi import Arcs, Scores
from semdec.evaluate.references import read_annotations
from semdec.graphs.search_graph import SearchGraph
from semdec.languages.english.language import English
from semdec.model import decoder_of

Search = Callable[[Scores], tuple[int, ...]]
_ATIS_STRIDE = 18


def faster_decoder(graph: SearchGraph, options: semdec.SearchOptions) -> Search:
    """Takes scores that are already scaled, and returns the best path's symbols."""
    fst = kaldifst.StdVectorFst()
    for cost in graph.final_cost.tolist():
        fst.set_final(fst.add_state(), cost)
    fst.start = 0
    columns = graph.source, graph.ilabel + 1, graph.olabel + 1, graph.cost, graph.target
    for source, *arc in zip(*(column.tolist() for column in columns), strict=True):
        fst.add_arc(source, kaldifst.StdArc(*arc))
    const_fst = kaldifst.StdConstFst(fst)
    config = kaldi_decoder.FasterDecoderOptions(beam=options.beam, max_active=options.max_active)
    decoder = kaldi_decoder.FasterDecoder(const_fst, config)

    def search(scores: Scores, _keep_alive: object = const_fst) -> tuple[int, ...]:
        decoder.decode(kaldi_decoder.DecodableCtc(scores))
        _, _, labels, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
        return tuple(label - 1 for label in labels)

    return search


def race(name: str, model: semdec.Model, files: list[Path], report: Report, numpy: bool) -> None:
    graph, _, scorer, *_ = decoder_of(model).parts.speech
    options = semdec.SearchOptions(acoustic_scale=1.0)
    compiled, vectorised = Arcs(graph, options), Arcs(graph, replace(options, engine="numpy"))
    searches: dict[str, Search] = {
        "compiled": lambda scores: find_best_path(compiled, [scores]).olabels,
        "FasterDecoder": faster_decoder(graph, options),
    }
    if numpy:
        searches["numpy"] = lambda scores: find_best_path(vectorised, [scores]).olabels
    searches["compiled"](np.zeros((1, scorer.column_count), np.float32))  # loads the kernels

    seconds: Counter[str] = Counter()
    agreements: Counter[str] = Counter()
    for file in files:
        started = time.process_time()
        frames = scorer.features(read_audio(file, scorer.sample_rate)).frames
        scores = np.vstack(list(scorer.scores(frames))) * np.float32(scorer.acoustic_scale)
        seconds["front end and scoring"] += time.process_time() - started
        paths = {}
        for engine, search in searches.items():
            started = time.process_time()
            paths[engine] = search(scores)
            seconds[engine] += time.process_time() - started
            agreements[engine] += paths[engine] == paths["compiled"]

    report.figure(f"{name}: arcs, thousands", graph.arc_count / 1e3)
    for part, spent in seconds.items():
        report.figure(f"{name}: {part}, CPU seconds", spent)
    ratio = seconds["FasterDecoder"] / seconds["compiled"]
    report.figure(f"{name}: FasterDecoder / compiled", ratio, at_least=5)
    for engine in [*searches][1:]:
        report.figure(f"{name}: {engine} finds the same words", agreements[engine], len(files))
    if numpy:
        audio = sum(soundfile.info(file).duration for file in files)
        numpy_seconds = seconds["numpy"] + seconds["front end and scoring"]
        report.figure(f"{name}: numpy with scoring, times real time", audio / numpy_seconds, 5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--numpy", action="store_true", help="also run the numpy engine")
    numpy, report = parser.parse_args().numpy, Report()
    model = semdec.build(data_folder("barista") / "text" / "train-432.yml", whisper="none")
    race("barista", model, clean_recordings(), report, numpy)
    model = semdec.build(
        data_folder("atis") / "train", kind="annotated", variant="context", whisper="none"
    )
    sentences = [*read_annotations(data_folder("atis") / "test", English()).values()][
        ::_ATIS_STRIDE
    ]
    with tempfile.TemporaryDirectory() as folder:
        files = [speak(" ".join(s.words), n, Path(folder)) for n, s in enumerate(sentences)]
        race("synthetic ATIS", model, files, report, numpy=False)
    report.exit()


if __name__ == "__main__":
    main()
