"""Commands understood and wrong acts beside the peers', on three tasks left out of the fit.

A peer's transcripts get their meaning from our typed search of the same grammar.
"""

from __future__ import annotations

import argparse
import math
import tempfile
from dataclasses import replace
from pathlib import Path

import soundfile

import semdec
from benchmarks.running.harness import Report, run_module
from benchmarks.tasks.trust_tasks import FOR_DEVELOPMENT, HELD_OUT, Task
from benchmarks.trust import Outcome, decoded, report_rates
from semdec.audio.reading import read_audio
from semdec.graphs.network import START, Network
from semdec.model import decoder_of
from semdec.symbols import LabelledWord

_TASKS = ("menu", "words-b", "robot")
_SYSTEMS = ("semdec", "fast", "PocketSphinx", "faster-whisper")


def as_fsg(network: Network) -> str:
    """The same sentences and weights, in PocketSphinx's own format."""
    end = network.graph.state_count
    arcs = [
        (state, target, cost, symbol.word if isinstance(symbol, LabelledWord) else "")
        for state, leaving in enumerate(network.arcs)
        for target, cost, symbol in leaving
    ]
    arcs += [
        (n, end, cost, "") for n, cost in enumerate(network.graph.final_cost) if cost < math.inf
    ]
    lines = [
        f"TRANSITION {a} {b} {min(math.exp(-cost), 1):.12f} {word}" for a, b, cost, word in arcs
    ]
    header = ["FSG_BEGIN g", f"NUM_STATES {end + 1}", f"START_STATE {START}", f"FINAL_STATE {end}"]
    return "\n".join([*header, *lines, "FSG_END\n"])


def by_peer(peer: str, task: Task, folder: Path) -> list[Outcome]:
    model, output = semdec.build(task.source, text_only=True), folder / "transcripts.txt"
    files = [folder / f"{n}.wav" for n in range(len(task.cases))]
    for case, file in zip(task.cases, files, strict=True):
        soundfile.write(file, read_audio(case.audio, 16_000).clip(-1, 1), 16_000)
    if peer == "PocketSphinx":
        (grammar := folder / "g.fsg").write_text(as_fsg(decoder_of(model).parts.network))
        grammar = task.source if task.source.suffix == ".jsgf" else grammar
        run_module("benchmarks.running.pocketsphinx_peer", grammar, *files, output=output)
    else:
        if not (network := folder / "network").exists():
            run_module("benchmarks.running.faster_whisper_peer", network)
        run_module("benchmarks.running.faster_whisper_peer", network, *files, output=output)
    transcripts = zip(task.cases, output.read_text().splitlines(), strict=True)
    return [Outcome(case, model.parse(text)) for case, text in transcripts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", nargs="+", choices=_SYSTEMS, default=_SYSTEMS)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take each Nth recording")
    arguments, report = parser.parse_args(), Report()
    print("Figures are percentages.")
    with tempfile.TemporaryDirectory() as folder:
        for name in _TASKS:
            task = (FOR_DEVELOPMENT | HELD_OUT)[name]()
            task = replace(task, cases=task.cases[:: arguments.every])
            for system in arguments.systems:
                if system in ("semdec", "fast"):
                    outcomes = decoded(task, semdec.SearchOptions(fast=system == "fast"), jobs=1)
                else:
                    outcomes = by_peer(system, task, Path(folder))
                report_rates(f"{name}, {system}", outcomes, report)
                wrong = sum(o.is_act and not o.is_right for o in outcomes) / len(outcomes)
                report.figure(f"{name}, {system}: of all {len(outcomes)}, wrong acts", 100 * wrong)
    report.exit()


if __name__ == "__main__":
    main()
