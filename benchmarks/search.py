"""The search alone, beside Kaldi's FasterDecoder on the same graph, scores and beam."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import kaldi_decoder
import kaldifst
import numpy as np
import soundfile

import semdec
from benchmarks.barista import clean_recordings
from benchmarks.harness import Report, data_folder
from semdec.am_interface.audio import read_audio
from semdec.decode.engines import find_best_path
from semdec.decode.search import Arcs, Scores
from semdec.graphs.search_graph import SearchGraph

Search = Callable[[Scores], tuple[int, ...]]


def faster_decoder(graph: SearchGraph, options: semdec.SearchOptions) -> Search:
    """Takes scores that are already scaled, and returns the best path's tokens."""
    fst = kaldifst.StdVectorFst()
    for cost in graph.final_cost.tolist():
        fst.set_final(fst.add_state(), cost)
    fst.start = 0
    columns = graph.source, graph.column + 1, graph.token + 1, graph.cost, graph.target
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


def main() -> None:
    corpus = data_folder("barista") / "text" / "train-432.yml"
    graph, _, scorer, *_ = semdec.build(corpus, kind="annotated")._parts.speech
    defaults = semdec.SearchOptions()
    options = replace(defaults, acoustic_scale=1.0)
    compiled, vectorised = Arcs(graph, options), Arcs(graph, replace(options, engine="numpy"))
    searches: dict[str, Search] = {
        "compiled": lambda scores: find_best_path(compiled, [scores]).tokens,
        "FasterDecoder": faster_decoder(graph, options),
        "numpy": lambda scores: find_best_path(vectorised, [scores]).tokens,
    }
    searches["compiled"](np.zeros((1, scorer.column_count), np.float32))  # loads the kernels

    files = clean_recordings()
    seconds: Counter[str] = Counter()
    agreements: Counter[str] = Counter()
    for file in files:
        started = time.process_time()
        frames = scorer.features(read_audio(file, scorer.sample_rate)).frames
        scores = np.vstack(list(scorer.scores(frames))) * np.float32(scorer.acoustic_scale)
        seconds["front end and scoring"] += time.process_time() - started
        paths = {}
        for name, search in searches.items():
            started = time.process_time()
            paths[name] = search(scores)
            seconds[name] += time.process_time() - started
            agreements[name] += paths[name] == paths["compiled"]

    report = Report()
    for name, spent in seconds.items():
        report.figure(f"{name}, CPU seconds", spent)
    report.figure("FasterDecoder / compiled", seconds["FasterDecoder"] / seconds["compiled"], 3)
    for name in ("FasterDecoder", "numpy"):
        report.figure(f"files on which {name} finds the same words", agreements[name], len(files))
    audio = sum(soundfile.info(file).duration for file in files)
    numpy_seconds = seconds["numpy"] + seconds["front end and scoring"]
    report.figure("numpy engine with scoring, times real time", audio / numpy_seconds, 5)
    report.exit()


if __name__ == "__main__":
    main()
