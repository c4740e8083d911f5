"""The syntax of ``train-rescorer`` and ``rescore``. It imports nothing heavy."""

from __future__ import annotations

from argparse import ArgumentParser
from pathlib import Path

from semdec.research.rescoring.names import NAMES


def add_train_rescorer(command: ArgumentParser) -> None:
    add = command.add_argument
    add("corpus", type=Path, metavar="CORPUS", help="a file or folder of labelled sentences")
    add(
        "--model",
        required=True,
        metavar="NAME",
        help=f"one of {', '.join(NAMES)}; A+B interpolates linearly, A*B log-linearly, "
        "and melm2:wfst chooses the analyser",
    )
    add("-o", "--output", required=True, type=Path, metavar="FILE", help="the file to write")
    add(
        "--states",
        type=Path,
        metavar="FILE",
        help="each sentence's dialogue state, one a line, with - for none",
    )
    add(
        "--held-out",
        type=Path,
        metavar="FILE",
        help="sentences to set the weights of A+B with, one a line (default: parts of CORPUS)",
    )
    add("--variance", type=float, metavar="N", help="of the maximum-entropy models' prior")


def add_rescore(command: ArgumentParser) -> None:
    add = command.add_argument
    add("rescorer", type=Path, metavar="FILE", help="a file that train-rescorer wrote")
    add(
        "lists",
        nargs="+",
        type=Path,
        metavar="LISTS",
        help="JSON or 'id score words' lines (- for standard input), SLF lattices or their folder",
    )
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
    add(
        "--acoustic-scale",
        type=float,
        metavar="N",
        help="default: a lattice's own, 0.1 for acoustic scores in JSON, and 1 for lone scores",
    )
