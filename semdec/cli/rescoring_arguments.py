"""The syntax of ``train-rescorer`` and ``rescore``. It imports nothing heavy."""

from __future__ import annotations

from argparse import ArgumentParser
from pathlib import Path

# Spelled out, since every command builds this parser, and decoding must not import `research`.
_MODELS = "trigram, class-trigram, concept, two-level, melm1, melm2, melm3, tmlm, gmlm"


def add_train_rescorer(command: ArgumentParser) -> None:
    add = command.add_argument
    add("corpus", type=Path, metavar="CORPUS", help="a file or folder of labelled sentences")
    add(
        "--model",
        required=True,
        metavar="NAME",
        help=f"one of {_MODELS}; A+B interpolates linearly, A*B log-linearly, "
        "and melm2:wfst chooses the analyser",
    )
    add("-o", "--output", required=True, type=Path, metavar="FILE", help="the file to write")
    summary = "each sentence's dialogue state, one a line, with - for none"
    add("--states", type=Path, metavar="FILE", help=summary)
    summary = "sentences to set the weights of A+B with, one a line (default: parts of CORPUS)"
    add("--held-out", type=Path, metavar="FILE", help=summary)
    add("--variance", type=float, metavar="N", help="of the maximum-entropy models' prior")


def add_rescore(command: ArgumentParser) -> None:
    add = command.add_argument
    add("rescorer", type=Path, metavar="FILE", help="a file that train-rescorer wrote")
    summary = "JSON or 'id score words' lines (- for standard input), SLF lattices or their folder"
    add("lists", nargs="+", type=Path, metavar="LISTS", help=summary)
    add("--parse", type=Path, metavar="MODEL", help="find the best sentence's meaning with this")
    add("--state", metavar="S", help="the dialogue state, where a list gives none")
    add("--json", action="store_true", help="print JSON, an object a line")

    add = command.add_argument_group("scores").add_argument
    for name, default, summary in [
        ("--weight", 0.5, "of the rescoring model"),
        ("--graph-weight", 0.5, "of the first pass's graph cost; 0 replaces its language model"),
        ("--word-penalty", 0.0, "cost of each word"),
        ("--nbest", 100, "sentences to take from each lattice"),
    ]:
        summary += f" (default: {default})"
        add(name, type=type(default), default=default, metavar="N", help=summary)
    summary = "default: a lattice's own, 0.1 for acoustic scores in JSON, and 1 for lone scores"
    add("--acoustic-scale", type=float, metavar="N", help=summary)
