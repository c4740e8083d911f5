"""The command line's syntax. It imports nothing heavy, so ``--help`` is quick."""

from __future__ import annotations

import argparse
from argparse import ArgumentParser
from pathlib import Path
from typing import get_args

from semdec.decode.options import Engine, SearchOptions


def argument_parser() -> ArgumentParser:
    parser = ArgumentParser(prog="semdec", description="Offline speech to intent, in one pass.")
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary, add_arguments in [
        ("build", "build a model from labelled sentences or an ARPA file", _build),
        ("decode", "find the words, intent and slots in recordings", _decode),
        ("parse", "find the intent and slots in typed sentences", _parse),
        ("info", "describe a model", _reads_model),
        ("score", "measure results against reference labels", _score),
    ]:
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        add_arguments(command)
        command.add_argument("-v", "--verbose", action="store_true", help="log more detail")
    return parser


def _build(command: ArgumentParser) -> None:
    add = command.add_argument
    add(
        "sources",
        nargs="+",
        type=Path,
        metavar="SOURCE",
        help="a corpus file or folder, or an ARPA file",
    )
    add("-o", "--output", required=True, type=Path, metavar="MODEL", help="the file to write")
    add("--kind", choices=["annotated"], default="annotated", help="the model for labelled text")
    add("--lexicon", type=Path, metavar="FILE", help="pronunciations that override CMUdict's")
    add("--text-only", action="store_true", help="leave out the speech side: only parse will work")
    add = command.add_argument_group("annotated n-grams").add_argument
    add("--order", type=int, default=2, metavar="N", help="n-gram order (default: 2)")
    add(
        "--variant",
        choices=["plain", "context", "numbered"],
        default="plain",
        help="labels alone, with the label to their left, or numbered (default: plain)",
    )
    add(
        "--classes",
        choices=["lookups", "all", "none"],
        default="lookups",
        help="which slots count as one word in the n-gram (default: those with lookups)",
    )


def _decode(command: ArgumentParser) -> None:
    _reads_model(command)
    command.add_argument(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="an audio file, a folder, or a .txt list of files",
    )
    defaults = SearchOptions()
    add = command.add_argument_group("search").add_argument
    add("--engine", choices=get_args(Engine), default=defaults.engine, help="default: %(default)s")
    for name, summary in [
        ("beam", "drop hypotheses that cost this much more than the best"),
        ("max_active", "keep at most this many hypotheses"),
        ("acoustic_scale", "weight of the sound against the network"),
        ("word_penalty", "cost of each word"),
    ]:
        default = getattr(defaults, name)
        flag = "--" + name.replace("_", "-")
        add(
            flag,
            type=type(default),
            default=default,
            metavar="N",
            help=f"{summary} (default: {default})",
        )


def _parse(command: ArgumentParser) -> None:
    _reads_model(command)
    command.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="a sentence a line (default: standard input)",
    )


def _score(command: ArgumentParser) -> None:
    add = command.add_argument
    add("results", type=Path, metavar="RESULTS", help="the output of decode or parse with --json")
    add("labels", type=Path, metavar="LABELS", help="JSON labels, 'text (id)' lines, or a corpus")
    add("--json", action="store_true", help="print JSON")


def _reads_model(command: ArgumentParser) -> None:
    command.add_argument("model", type=Path, metavar="MODEL", help="a file that build wrote")
    command.add_argument("--json", action="store_true", help="print JSON, an object a line")


class _PrintVersion(argparse.Action):
    def __call__(self, parser: ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow, so only when asked

        print(f"semdec {version('semdec')}")
        parser.exit()
