"""One function for each command. Each returns the exit status."""

from __future__ import annotations

import logging
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, TypeVar

import semdec
from semdec.building.options import BuildOptions
from semdec.cli import output
from semdec.cli.transcripts import MLF_HEADER, TRANSCRIPT_LINES
from semdec.data_prep.hypotheses import read_hypotheses
from semdec.errors import Place, UsageError, needing_extra
from semdec.files.text.text_files import decode_text, read_text, stream_lines
from semdec.graphs.pynini_check import require_pynini
from semdec.results import Result
from semdec.serve.settings import DEFAULT_HTTP_URI, DEFAULT_URI, Limits, Replies, address_of

log = logging.getLogger(__name__)

Options = TypeVar("Options")


def build(arguments: Namespace) -> int:
    inputs = [*arguments.sources, arguments.lexicon, arguments.usage]
    inputs += [Path(arguments.home_assistant)] if arguments.home_assistant else []
    if arguments.output.resolve() in [path.resolve() for path in inputs if path]:
        raise UsageError(f"the model would overwrite its own source, {arguments.output}")
    with output.step_bar(total=2 if arguments.text_only else 4) as start_step:
        model = semdec.build(
            arguments.sources, progress=start_step, **_settings(arguments, BuildOptions)
        )
    model.save(arguments.output)
    log.info("wrote %s: %s", arguments.output, output.model_summary(model.info()))
    return 0


def decode(arguments: Namespace) -> int:
    _check_format(arguments)
    options = _options_from(semdec.SearchOptions, arguments)
    from semdec.storage.model_file import read_model

    # One recording is soon done, and may well need no Whisper.
    is_brief = len(arguments.inputs) == 1 and not arguments.inputs[0].is_dir()
    model = semdec.Model(read_model(arguments.model, is_brief)).with_lists(arguments.lists)
    batch = model.decode_all(
        arguments.inputs,
        options=options,
        run_commands=arguments.run_commands,
        lattices=arguments.lattices,
        lattice_format=arguments.lattice_format,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )
    if arguments.output not in (None, Path("-")):
        from semdec.cli.resuming import decode_to_file

        return decode_to_file(batch, options, arguments)
    results = output.with_bar(batch, len(batch), unit="utterance")
    if arguments.format == "mlf":
        print(MLF_HEADER)
    return _print_results(results, arguments.json, arguments.format)


def listen(arguments: Namespace) -> int:
    from semdec.cli.listening import follow
    from semdec.cli.sources import open_source

    options = _options_from(semdec.SearchOptions, arguments)
    stream_options = _options_from(semdec.StreamOptions, arguments)
    model = semdec.load(arguments.model).with_lists(arguments.lists)
    with open_source(
        arguments.file, arguments.sample_rate, arguments.device, arguments.realtime
    ) as source:
        stream = model.stream(source.sample_rate, options=options, stream_options=stream_options)
        follow(source, stream, arguments.json)
    return 0


def serve(arguments: Namespace) -> int:
    is_http = arguments.http or (arguments.uri or "").startswith("http://")
    address = address_of(arguments.uri or (DEFAULT_HTTP_URI if is_http else DEFAULT_URI))
    limits = _options_from(Limits, arguments)
    options = _options_from(semdec.SearchOptions, arguments)
    patience = semdec.StreamOptions(patience=arguments.patience).patience
    if not 0 <= arguments.workers <= limits.max_connections:
        raise UsageError(f"workers must be from 0 to max_connections, not {arguments.workers}")
    from semdec.serve.following import following

    if is_http:
        from semdec.serve.web.api import Api
        from semdec.serve.web.server import serve_http

        api = Api(arguments.model, arguments.lists, options, limits, max(arguments.workers, 1))
        with following(arguments.model, arguments.home_assistant, arguments.follow_seconds):
            serve_http(api, address, limits, arguments.allow_host)
        return 0
    with needing_extra("serve", "serving"):
        from semdec.serve.server import serve_until_stopped
        from semdec.serve.service import Service
    settings = arguments.model, arguments.language, options, patience, arguments.lists
    service = Service(*settings, _options_from(Replies, arguments))
    with following(arguments.model, arguments.home_assistant, arguments.follow_seconds):
        serve_until_stopped(service, address, limits, arguments.workers)
    return 0


def parse(arguments: Namespace) -> int:
    _check_format(arguments)
    options = _options_from(semdec.SearchOptions, arguments)
    model = semdec.load(arguments.model).with_lists(arguments.lists)
    given: str = arguments.input
    lines: Iterable[str]
    if given == "-":
        name = "standard input"
        lines = stream_lines(sys.stdin.buffer, name)
    elif not _names_a_file(given):
        name, lines = "the sentence", [given]
    elif {".slf", ".lat"}.intersection(Path(given).suffixes):
        result = model.parse_lattice(given, options=options)
        return _print_results([result], arguments.json, arguments.format)
    else:
        name = given
        text = read_text(Path(given)).rstrip()
        lines = output.with_bar(text.split("\n") if text else [], text.count("\n") + 1, unit="line")
    results = (
        _with_error_place(model.parse(line, options=options, id=str(number)), Place(name, number))
        for number, line in enumerate(lines, start=1)
    )
    return _print_results(results, arguments.json, arguments.format)


def test(arguments: Namespace) -> int:
    from semdec.cli.testing import run_cases, run_review

    options = _options_from(semdec.SearchOptions, arguments)
    model = semdec.load(arguments.model).with_lists(arguments.lists)
    if arguments.cases:
        return run_cases(model, arguments.cases, options, arguments.json)
    return run_review(model, options, arguments.json)


def info(arguments: Namespace) -> int:
    model = semdec.load(arguments.model)
    if arguments.samples is not None:
        return _print_results(model.samples(arguments.samples), arguments.json)
    if arguments.perplexity:
        perplexity = model.perplexity(read_text(arguments.perplexity).split("\n"))
        output.print_table(asdict(perplexity), arguments.json)
    else:
        output.print_table(model.info(), arguments.json)
    return 0


def export(arguments: Namespace) -> int:
    files = semdec.load(arguments.model).export(arguments.format, arguments.output)
    log.info("wrote %s", ", ".join(map(str, files)))
    return 0


def frames(arguments: Namespace) -> int:
    model = semdec.load(arguments.model)
    if arguments.file in (None, Path("-")):
        text = decode_text(sys.stdin.buffer.read(), "standard input")
    else:
        text = read_text(arguments.file)
    file = arguments.file or Path("standard input")
    results = (
        _with_error_place(model.frame(words, id=id), f"{file}: utterance {id}")
        for id, words in read_hypotheses(text, file, arguments.keyed)
    )
    return _print_results(results, arguments.json)


def score(arguments: Namespace) -> int:
    from semdec.evaluate.measures import measure, pair_up
    from semdec.evaluate.references import read_annotations
    from semdec.languages.registry import language_named

    language = language_named(arguments.language)
    references = read_annotations(arguments.labels, language)
    pairs = pair_up(references, read_annotations(arguments.results, language))
    output.print_table(asdict(measure(pairs)), arguments.json, floats=".2%")
    return 0


def compare(arguments: Namespace) -> int:
    if wrong := [text for text in arguments.transcripts if "=" not in text]:
        raise UsageError(f"transcripts must be given as NAME=FILE, not {wrong[0]!r}")
    named = (text.partition("=") for text in arguments.transcripts)
    arguments.transcripts = {name: Path(file) for name, _, file in named}
    require_pynini("comparing")
    with needing_extra("compare", "comparing"):
        from semdec.languages.registry import DEFAULT_LANGUAGE
        from semdec.research.compare.comparison import Comparison
        from semdec.research.compare.reports import table_lines

        comparison = Comparison(language=DEFAULT_LANGUAGE, **_settings(arguments, Comparison))
        with output.each_message_once():  # every network is built from the same words
            results = comparison.run(output.with_bar)
    output.print_lines(table_lines(results))
    log.info("wrote results.json, results.csv and report.html in %s", arguments.output)
    return 0


def train_rescorer(arguments: Namespace) -> int:
    from semdec.cli import rescoring

    return rescoring.train_rescorer(arguments)


def rescore(arguments: Namespace) -> int:
    from semdec.cli import rescoring

    return rescoring.rescore(arguments)


def _names_a_file(text: str) -> bool:
    """Returns whether the text is or looks like a path, so that a mistyped one is not parsed."""
    exists = os.path.exists(text)  # noqa: PTH110 (pathlib's fails on a long sentence)
    return exists or bool(re.search(r"\A\S*[/\\]\S*\Z|\w\w\.[a-zA-Z]{2,5}\Z", text))


def _options_from(options: type[Options], arguments: Namespace) -> Options:
    return options(**_settings(arguments, options))


def _settings(arguments: Namespace, options: type[Any]) -> dict[str, Any]:
    names = {field.name for field in fields(options)}
    return {name: value for name, value in vars(arguments).items() if name in names}


def _with_error_place(result: Result, place: object) -> Result:
    return replace(result, error=f"{place}: {result.error}") if result.error else result


def _check_format(arguments: Namespace) -> None:
    if arguments.json and arguments.format:
        raise UsageError("choose --json or --format, not both")


def _print_results(results: Iterable[Result], as_json: bool, format: str | None = None) -> int:
    failed = False
    for result in results:
        if format:
            output.print_lines(TRANSCRIPT_LINES[format](result))
        else:
            output.print_result(result, as_json)
        if result.status == "error":
            failed = True
            if as_json or format or not sys.stdout.isatty():
                log.error("%s", result.error)
    return int(failed)
