"""What lattices cost and hold on barista, and N-best lists beside those of Kaldi's lattices."""

from __future__ import annotations

import argparse
import gzip
import io
import math
import struct
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import semdec
from benchmarks.barista import clean_recordings, noisy_recordings
from benchmarks.kaldi import SYSTEMS, logged
from benchmarks.running.harness import Report, data_folder, measured
from semdec.audio.reading import read_audio
from semdec.decode.lattice.distinctions import BY_WORDS, by_meaning
from semdec.decode.lattice.n_best import Hypothesis, n_best
from semdec.decode.lattice.trellis import Trellis
from semdec.decode.lattice.word_lattice import Lattice
from semdec.decode.search.engines import find_best_path, start_search
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.evaluate.references import read_annotations
from semdec.graphs.search_graph import Boundary
from semdec.inputs.finding import find_utterances
from semdec.languages.english.language import English
from semdec.model import decoder_of
from semdec.nlu.semantic_frames import Interpreter, timed_groups
from semdec.symbols import GARBAGE, words_of

KALDI_LATTICE_BEAM = 6.0
Costs = tuple[float, float]
"""A graph cost and an unscaled acoustic cost."""


class Agreement(NamedTuple):
    utterances: int
    same_lists: int
    rivals: int
    """How many of Kaldi's hypotheses are not an utterance's best."""
    graph_difference: float
    acoustic_difference: float


def kaldi_paths(archive: Path) -> Iterator[tuple[str, dict[tuple[int, ...], Costs]]]:
    """Every path of each binary compact lattice. Kaldi leaves one for each word sequence."""
    data = gzip.decompress(archive.read_bytes())
    stream = io.BytesIO(data)

    def read(layout: str) -> tuple:
        return struct.unpack(f"<{layout}", stream.read(struct.calcsize(f"<{layout}")))

    def weight() -> Costs:
        graph, acoustic, frames = read("ffi")
        read(f"{frames}i")
        return graph, acoustic

    while stream.tell() < len(data):
        id = stream.read(data.index(b" ", stream.tell()) + 1 - stream.tell()).decode().strip()
        *_, start, state_count, _ = read("ii6si16siiqqqq")
        states = [
            (weight(), [(read("ii")[1], weight(), *read("i")) for _ in range(*read("q"))])
            for _ in range(state_count)
        ]
        paths, waiting = {}, [(start, (), 0.0, 0.0)]
        for state, words, graph, acoustic in waiting:
            final, arcs = states[state]
            if final[0] < math.inf:
                paths[words] = graph + final[0], acoustic + final[1]
            for word, costs, target in arcs:
                longer = (*words, word) if word else words
                waiting.append((target, longer, graph + costs[0], acoustic + costs[1]))
        yield id, paths


def agreement_with_kaldi(system: Path) -> Agreement:
    """With Kaldi's graph, features and beams, over the word sequences within its lattice beam."""
    _, options = logged(system)
    speech = decoder_of(semdec.build(system / "graph", am=system)).parts.speech
    arcs, names = speech_arcs(speech, options), (system / "graph" / "words.txt").read_text().split()
    numbers = {name.lower(): int(n) for name, n in zip(names[::2], names[1::2], strict=True)}
    lattices = dict(kaldi_paths(system / "decode" / "lat.1.gz"))
    same = rivals = 0
    differences = []
    for utterance in find_utterances([system.parent.parent / "data" / "test"], run_commands=False):
        trellis = Trellis(start_search(arcs), KALDI_LATTICE_BEAM)
        features = speech.scorer.features(utterance.read(0), utterance.speaker_moments)
        for scores in speech.scorer.scores(features.frames):
            trellis.advance(scores)
        ours = {
            tuple(numbers[speech.symbols[n].word] for n in path.olabels): path
            for path in n_best(trellis.lattice(speech.symbols), 1000).hypotheses
        }
        theirs = lattices[utterance.id]
        totals = {words: g + arcs.acoustic_scale * a for words, (g, a) in theirs.items()}
        limit = min(totals.values()) + KALDI_LATTICE_BEAM
        ranked = [words for words in sorted(totals, key=totals.get) if totals[words] <= limit]
        same, rivals = same + (list(ours) == ranked), rivals + len(ranked) - 1
        differences += [
            (abs(path.graph_cost - theirs[words][0]), abs(path.acoustic_score + theirs[words][1]))
            for words, path in ours.items()
            if words in theirs
        ]
    return Agreement(len(lattices), same, rivals, *map(max, zip(*differences, strict=True)))


def result_of(id: str, path: Hypothesis, lattice: Lattice, reader: Interpreter) -> semdec.Result:
    """What the path says, with none of the checks that follow a search."""
    symbols = [symbol for n in path.olabels if (symbol := lattice.symbols[n]) != GARBAGE]
    times = [
        (lattice.time_of(span.first), lattice.time_of(span.stop))
        for span in path.spans
        if span.kind is Boundary.WORD
    ]
    if not (times and path.is_final):
        return semdec.Result(id, "no_match")
    frame = reader.frame(symbols, timed_groups(words_of(symbols), times))
    return semdec.Result(id, "ok", frame.text, frame.intent, slots=frame.slots, words=frame.words)


def on_barista(files: list[Path], beam: float, lattice_beams: list[float], report: Report) -> None:
    barista = data_folder("barista")
    parts = decoder_of(semdec.build(barista / "text" / "train-432.yml", whisper="none")).parts
    speech, reader = parts.speech, parts.interpreter
    arcs = speech_arcs(speech, semdec.SearchOptions(beam=beam))
    references = read_annotations(barista / "data" / "label" / "label.json", English())
    distinctions = {"words": BY_WORDS, "meaning": by_meaning(reader.meaning)}
    sums: defaultdict[str, float] = defaultdict(float)
    limited: Counter[str] = Counter()

    @contextmanager
    def timed(name: str) -> Iterator[None]:
        started = time.process_time()
        yield
        sums[f"{name}, CPU ms"] += 1000 * (time.process_time() - started)

    for n, file in enumerate([files[0], *files]):
        with timed("front end and scoring"):
            features = speech.scorer.features(read_audio(file, speech.scorer.sample_rate))
            blocks = list(speech.scorer.scores(features.frames))
        with timed("search alone"):
            find_best_path(arcs, blocks)
        for lattice_beam in lattice_beams:
            name = f"lattice beam {lattice_beam:g}"
            with timed(f"{name}: search and lattice"):
                trellis = Trellis(start_search(arcs), lattice_beam)
                for scores in blocks:
                    trellis.advance(scores)
                lattice = trellis.lattice(speech.symbols, features.start, features.frame_shift)
            sums[f"{name}: links"] += len(lattice.links)
            for kind, distinction in distinctions.items():
                with timed(f"{name}: 10-best by {kind}"):
                    paths, hit_work_limit = n_best(lattice, 10, distinction)
                limited[name] += hit_work_limit
                reference = {file.stem: references[file.stem]}
                are_right = [
                    measured([result_of(file.stem, p, lattice, reader)], reference).frame_accuracy
                    for p in paths
                ]
                sums[f"{name}: 10-best by {kind}, length"] += len(paths)
                sums[f"{name}: 10-best by {kind}, oracle, %"] += 100 * any(are_right)
            sums[f"{name}: 1-best, strict, %"] += 100 * any(are_right[:1])
        if n == 0:  # that one only loaded the kernels
            sums.clear()
    for name, total in sums.items():
        report.figure(name, total / len(files))
    report.figure("lists that hit the work limit", limited.total(), at_most=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr", type=float, help="add kitchen noise at this level, in dB")
    parser.add_argument("--beam", type=float, default=semdec.SearchOptions().beam)
    parser.add_argument("--lattice-beams", type=float, nargs="+", default=[4, 8, 16])
    parser.add_argument("--kaldi", action="store_true", help="compare with Kaldi's lists instead")
    arguments, report = parser.parse_args(), Report()
    if arguments.kaldi:
        for name in SYSTEMS:
            agreement = agreement_with_kaldi(data_folder("interop") / name)
            report.figure(f"{name}: utterances", agreement.utterances)
            report.figure(f"{name}: same lists", agreement.same_lists)
            report.figure(f"{name}: rivals", agreement.rivals)
            report.figure(f"{name}: graph cost difference, 1e-3", 1e3 * agreement.graph_difference)
            report.figure(f"{name}: acoustic difference, 1e-3", 1e3 * agreement.acoustic_difference)
    else:
        with tempfile.TemporaryDirectory() as folder:
            files = clean_recordings()
            if arguments.snr is not None:
                files = noisy_recordings(files, arguments.snr, Path(folder))
            on_barista(files, arguments.beam, arguments.lattice_beams, report)
    report.exit()


if __name__ == "__main__":
    main()
