"""The command line's syntax. It imports nothing heavy, so ``--help`` is quick."""

from __future__ import annotations

import argparse
import math
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from semdec.building.options import CHOICES, BuildOptions
from semdec.cli.rescoring_arguments import add_rescore, add_train_rescorer
from semdec.options import Distinct, Engine, SearchOptions, StreamOptions
from semdec.serve.settings import DEFAULT_HTTP_URI, DEFAULT_URI, Limits


def parsed(argv: Sequence[str]) -> argparse.Namespace:
    """Returns the arguments. A second parse finds an optional positional that follows a flag."""
    arguments, rest = (parser := argument_parser()).parse_known_args(argv)
    if not rest or argv[0] != arguments.command:
        return parser.parse_args(argv) if rest else arguments
    command: ArgumentParser = arguments.parser
    return command.parse_intermixed_args(argv[1:], argparse.Namespace(command=argv[0]))


def argument_parser() -> ArgumentParser:
    parser = ArgumentParser(prog="semdec", description="Offline speech to intent, in one pass.")
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary, add_arguments in [
        ("build", "build a model from labelled sentences, grammars or an ARPA file", _build),
        ("decode", "find the words, intent and slots in recordings", _decode),
        ("listen", "understand a microphone, pipe or file while the speaker talks", _listen),
        ("serve", "answer Home Assistant (Wyoming), or a browser and JSON clients", _serve),
        ("parse", "find the intent and slots in typed sentences", _parse),
        ("test", "check a model against your cases, or find its weak intents", _test),
        ("info", "describe a model", _info),
        ("export", "write a model's network for HTK, Kaldi, Sphinx or Graphviz", _export),
        ("frames", "turn another decoder's annotated words into intents and slots", _frames),
        ("score", "measure results against reference labels", _score),
        ("compare", "compare one-stage and two-stage pipelines on your recordings", _compare),
        ("train-rescorer", "train a language model for N-best lists", add_train_rescorer),
        ("rescore", "choose from N-best lists with such a model", add_rescore),
    ]:
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        add_arguments(command)
        command.set_defaults(parser=command)
        command.add_argument("-v", "--verbose", action="store_true", help="log more detail")
    return parser


def _build(command: ArgumentParser) -> None:
    add = command.add_argument
    summary = "a corpus file or folder, a schema, a grammar, an ARPA file, or a network"
    add("sources", nargs="*", type=Path, metavar="SOURCE", help=summary)
    add("-o", "--output", required=True, type=Path, metavar="MODEL", help="the file to write")
    summary = "Home Assistant's own sentences, for the house in this YAML file or at this address"
    add("--home-assistant", metavar="HOUSE", help=summary)
    add("--language", metavar="CODE", help="such as de (default: what a source declares, or en)")
    _add_acoustic_model_flags(command)
    add("--text-only", action="store_true", help="leave out the speech side: only parse will work")

    group = command.add_argument_group("labelled text")
    for name, summary in [
        ("kind", "the semantically structured model, or an n-gram of annotated or plain words"),
        ("order", "n-gram order; at most 2 for the SSLM"),
        ("smoothing", "SSLM: back off to tied and shared words, to uniform, or not at all"),
        ("variant", "annotated: labels alone, with the label to their left, or numbered"),
        ("classes", "annotated, words: which slots count as one word in the n-gram"),
        ("word_smoothing", "words: how the n-gram is estimated"),
        ("entity_weights", "weight listed values by the sentences, or equally"),
        ("tagger", "SSLM: label words with a tagger; auto, if cross-validation favours it"),
        ("half_life", "days in which a record of --usage loses half its weight"),
    ]:
        _add_setting(group, name, getattr(BuildOptions, name), summary)
    add = group.add_argument
    add("--closed-vocabulary", action="store_true", help="use the corpus's words and no others")
    summary = "for paraphrases: a name on Hugging Face, a folder, or none (default: a MiniLM)"
    add("--sentence-encoder", metavar="NAME", help=summary)
    add("--usage", type=Path, metavar="FILE", help="dated values to personalise weights with")
    summary = "SSLM: do not let a classifier overrule the task"
    add("--no-task-check", dest="task_check", action="store_false", help=summary)


def _decode(command: ArgumentParser) -> None:
    _add_model_argument(command)
    add = command.add_argument
    summary = "audio or features: a file, a folder, a Kaldi data folder, or a list"
    add("inputs", nargs="+", type=Path, metavar="INPUT", help=summary)
    add("--run-commands", action="store_true", help="run the commands that an scp file names")
    formats = ["kaldi", "ctm", "mlf", "trn", "annotated"]
    add("--format", choices=formats, help="print the words in this format")
    summary = "write the results there; the same command resumes if it was stopped"
    add("-o", "--output", type=Path, metavar="FILE", help=summary)
    _add_worker_flags(command)
    _add_acceptance_flags(command)
    _add_best_path_flag(command)
    group = command.add_argument_group("alternatives")
    for name, summary in [
        ("nbest", "list this many of the best paths"),
        ("distinct", "what those must differ in"),
        ("lattice_beam", "leave out paths that cost this much more than the best"),
    ]:
        _add_setting(group, name, getattr(SearchOptions, name), summary)
    group.add_argument("--lattices", type=Path, metavar="FOLDER", help="write lattices there")
    group.add_argument("--lattice-format", choices=["slf", "kaldi"], default="slf")
    _add_search_flags(command)


def _listen(command: ArgumentParser) -> None:
    _add_model_argument(command)
    add = command.add_argument
    summary = "audio, or - for raw 16-bit mono PCM on standard input (default: the microphone)"
    add("file", nargs="?", type=Path, metavar="FILE", help=summary)
    summary = "of standard input (default: 16000) or the microphone (default: its own)"
    add("--sample-rate", type=int, metavar="HZ", help=summary)
    add("--device", metavar="NAME", help="the microphone's number, or part of its name")
    add("--realtime", action="store_true", help="take a file no faster than it would play")
    _add_acceptance_flags(command)
    group = command.add_argument_group("streaming")
    for name, summary in [
        ("false_detection", "share of wrong intents and values that may be announced"),
        ("miss", "share of right ones that may be dropped"),
        ("patience", "scales the silence that ends an utterance; at inf, none does"),
    ]:
        _add_setting(group, name, getattr(StreamOptions, name), summary)
    group.add_argument(
        "--prune", action="store_true", help="let those decisions drop hypotheses from the search"
    )
    _add_search_flags(command)


def _serve(command: ArgumentParser) -> None:
    _add_model_argument(command, prints_results=False)
    add = command.add_argument
    add("--http", action="store_true", help="serve a page and a JSON API, in place of Wyoming")
    defaults = f"(default: {DEFAULT_URI}, or {DEFAULT_HTTP_URI})"
    add("--uri", help=f"tcp://HOST:PORT, unix://PATH or http://HOST:PORT {defaults}")
    summary = "with --http, a name that clients may reach this machine by; may be repeated"
    add("--allow-host", action="append", default=[], metavar="NAME", help=summary)
    add("--language", metavar="CODE", help="to tell clients (default: the model's)")
    summary = "scales the silence that ends an utterance; at inf, the client ends it"
    _add_setting(command, "patience", math.inf, summary)
    _add_setting(command, "workers", 2, "processes that decode; 0 saves memory, for a few clients")
    _add_acceptance_flags(command)
    add = command.add_argument_group("Home Assistant").add_argument
    add("--home-assistant", metavar="HOUSE", help="rebuild MODEL whenever that house changes")
    _add_setting(command, "follow_seconds", 60.0, "how often to look at the house")
    summary = "if nothing matches, answer with all that was heard, for a conversation model"
    add("--open-transcript", action="store_true", help=summary)
    add("--area", metavar="NAME", help='as an agent, the area that "turn off the lights" means')
    add("--not-understood", metavar="TEXT", help="as an agent, what to say if nothing matches")
    group = command.add_argument_group("limits")
    for name, summary in [
        ("max_connections", "clients at one time"),
        ("max_message_bytes", "size of one message"),
        ("max_upload_bytes", "with --http, size of one recording"),
        ("max_stream_seconds", "audio in one request"),
        ("max_wait_seconds", "with --patience, audio after which a request is answered"),
        ("idle_seconds", "wait for a client's next message"),
    ]:
        _add_setting(group, name, getattr(Limits, name), summary)
    _add_search_flags(command)


def _test(command: ArgumentParser) -> None:
    _add_model_argument(command)
    summary = "sentences or recordings with their meanings (default: cross-validate the corpus)"
    command.add_argument("cases", nargs="*", type=Path, metavar="CASES", help=summary)
    _add_acceptance_flags(command)
    _add_search_flags(command)


def _info(command: ArgumentParser) -> None:
    _add_model_argument(command)
    add = command.add_mutually_exclusive_group().add_argument
    summary = "print N sentences that the model understands"
    add("--samples", type=int, nargs="?", const=10, metavar="N", help=summary)
    summary = "print its perplexity on these sentences, one a line"
    add("--perplexity", type=Path, metavar="FILE", help=summary)


def _parse(command: ArgumentParser) -> None:
    _add_model_argument(command)
    _add_acceptance_flags(command)
    summary = "a sentence a line, an SLF lattice, or just a sentence (default: standard input)"
    command.add_argument("input", nargs="?", default="-", metavar="FILE", help=summary)
    _add_setting(command, "nbest", SearchOptions.nbest, "list this many sentences of a lattice")
    command.add_argument("--format", choices=["annotated"], help="print the labelled words")
    _add_best_path_flag(command)


def _export(command: ArgumentParser) -> None:
    _add_model_argument(command, prints_results=False)
    add = command.add_argument
    add("--format", required=True, choices=["slf", "kaldi", "arpa", "dot"])
    add("-o", "--output", required=True, type=Path, metavar="FOLDER", help="where to write")


def _frames(command: ArgumentParser) -> None:
    _add_model_argument(command)
    add = command.add_argument
    summary = "words, trn, or an MLF (default: standard input)"
    add("file", nargs="?", type=Path, metavar="FILE", help=summary)
    add("--keyed", action="store_true", help="each line starts with its id, as in Kaldi's text")


def _score(command: ArgumentParser) -> None:
    add = command.add_argument
    add("results", type=Path, metavar="RESULTS", help="the output of decode or parse with --json")
    summary = "JSON labels, 'text (id)' lines, Kaldi's text, an MLF, or a corpus"
    add("labels", type=Path, metavar="LABELS", help=summary)
    add("--language", default="en", metavar="CODE", help="of the text (default: %(default)s)")
    add("--json", action="store_true", help="print JSON")


def _compare(command: ArgumentParser) -> None:
    add = command.add_argument
    add("corpus", type=Path, metavar="CORPUS", help="labelled sentences to train on")
    add("audio", type=Path, metavar="AUDIO", help="a folder or list of recordings")
    summary = "what the recordings mean, or their transcripts, such as Kaldi's text"
    add("--labels", required=True, type=Path, metavar="FILE", help=summary)
    add("-o", "--output", required=True, type=Path, metavar="FOLDER", help="for the reports")
    summary = "such as sslm,asr-cc/crf; or the group default or papers"
    add("--systems", type=_names, default=[], metavar="A,B", help=summary)
    add("--dev-audio", type=Path, metavar="AUDIO", help="to tune on (default: a quarter of AUDIO)")
    add("--dev-labels", type=Path, metavar="FILE", help="its labels (default: --labels)")
    summary = "another recogniser's output, as a first stage; may be repeated"
    add("--transcripts", action="append", default=[], metavar="NAME=FILE", help=summary)
    _add_acoustic_model_flags(command)
    _add_setting(command, "nbest", 20, "length of each first pass's lists")
    _add_setting(command, "lattice_beam", 6.0, "leave out paths that cost this much more")
    _add_worker_flags(command)


def _add_worker_flags(command: ArgumentParser) -> None:
    _add_setting(command, "jobs", 1, "cores to use")
    summary = "use the Dask cluster there, such as tcp://HOST:8786"
    command.add_argument("--scheduler", metavar="ADDRESS", help=summary)


def _add_acoustic_model_flags(command: ArgumentParser) -> None:
    for flag, metavar, summary in [
        ("--am", "PATH", "a Sphinx, Kaldi, HTK or CTC acoustic model (default: US English)"),
        ("--lexicon", "FILE", "pronunciations that override the model's, or CMUdict's"),
    ]:
        command.add_argument(flag, type=Path, metavar=metavar, help=summary)
    command.add_argument("--blank", metavar="TOKEN", help="a CTC model's blank, if it is not found")
    summary = "tiny, base, small, a fine-tune's folder, or none (default: base; none with --am)"
    command.add_argument("--whisper", metavar="NAME", help=summary)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _add_model_argument(command: ArgumentParser, prints_results: bool = True) -> None:
    command.add_argument("model", type=Path, metavar="MODEL", help="a file that build wrote")
    if prints_results:
        command.add_argument("--json", action="store_true", help="print JSON, an object a line")


def _add_acceptance_flags(command: ArgumentParser) -> None:
    summary = "0 to 1: higher misses fewer commands, and accepts more of all else"
    _add_setting(command, "sensitivity", SearchOptions.sensitivity, summary)
    add = command.add_argument
    add("--intents", type=_names, metavar="A,B", help="switch all other intents off")
    summary = "below this a result is no match (default: the model's own, moved by --sensitivity)"
    add("--min-confidence", type=float, metavar="P", help=summary)
    summary = "replace a slot's values with the file's, one a line; may be repeated"
    add("--list", action=_AddList, dest="lists", default={}, metavar="SLOT=FILE", help=summary)


def _add_best_path_flag(command: ArgumentParser) -> None:
    summary = "give the search's own best path and labels: no Whisper, rescoring or refusal"
    command.add_argument("--best-path", action="store_true", help=summary)


def _add_search_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--fast", action="store_true", help="skip Whisper: faster, but far easier to fool")
    add("--careful", action="store_true", help="always ask Whisper too, not only in doubt")
    group = command.add_argument_group("search")
    for name, summary in [
        ("engine", "numba kernels, or the slower reference"),
        ("beam", "drop hypotheses that cost this much more than the best"),
        ("max_active", "keep at most this many hypotheses"),
        ("word_penalty", "cost of each word"),
    ]:
        _add_setting(group, name, getattr(SearchOptions, name), summary)
    summary = "keep at least this many (default: 0, or 200 with a Kaldi model)"
    group.add_argument("--min-active", type=int, metavar="N", help=summary)
    summary = (
        "weight of the sound against the network (default: 0.1, or 1 for chain and CTC models)"
    )
    group.add_argument("--acoustic-scale", type=float, metavar="N", help=summary)


def _add_setting(
    group: argparse._ActionsContainer, name: str, default: object, summary: str
) -> None:
    """Adds the flag for a field of an options record."""
    choices = get_args((CHOICES | {"engine": Engine, "distinct": Distinct}).get(name)) or None
    group.add_argument(
        "--" + name.replace("_", "-"),
        type=type(default),
        choices=choices,
        default=default,
        metavar=None if choices else "N",
        help=f"{summary} (default: {default})",
    )


class _AddList(argparse.Action):
    def __call__(
        self,
        parser: ArgumentParser,
        namespace: argparse.Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        slot, _, file = str(values).partition("=")
        if not (slot and file):
            parser.error(f"a list must be given as SLOT=FILE, not {values!r}")
        if slot in namespace.lists:
            parser.error(f"the slot {slot!r} is given two lists")
        namespace.lists = namespace.lists | {slot: Path(file)}


class _PrintVersion(argparse.Action):
    def __call__(self, parser: ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow, so only when asked

        print(f"semdec {version('semdec')}")
        parser.exit()
