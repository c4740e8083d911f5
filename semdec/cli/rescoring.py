"""The commands that train and apply rescoring models. Each returns the exit status."""

from __future__ import annotations

import json
import logging
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import semdec
from semdec.cli import output
from semdec.data_prep.corpora.formats import read_corpus
from semdec.errors import InputError, Place, UsageError, needing_extra
from semdec.files.text.text_files import decode_text, numbered_lines, read_text
from semdec.languages.registry import DEFAULT_LANGUAGE
from semdec.research.rescoring.lists import NBestList, parse_lists, read_lists
from semdec.research.rescoring.names import simple_names
from semdec.research.rescoring.reranking import Rescored, Weights, rerank
from semdec.results import Result

log = logging.getLogger(__name__)


def train_rescorer(arguments: Namespace) -> int:
    simple_names(arguments.model)
    inputs = [arguments.corpus, arguments.states, arguments.held_out]
    if arguments.output.resolve() in [path.resolve() for path in inputs if path]:
        raise UsageError(f"the model would overwrite its own source, {arguments.output}")
    if not arguments.output.parent.is_dir():
        raise InputError(Place(arguments.output), "cannot write the model: no such folder")
    corpus = read_corpus(arguments.corpus, DEFAULT_LANGUAGE)
    if not (count := len(corpus.sentences)):
        raise InputError(Place(arguments.corpus), "a rescoring model needs sentences")
    states = _states(arguments.states, count) if arguments.states else None
    lines = _lines(arguments.held_out) if arguments.held_out else []
    held_out = [corpus.language.spoken_words(line) for line in lines]
    with needing_extra("compare", "this model"):
        from semdec.research.rescoring.registry import Trainer
        from semdec.research.rescoring.rescorer_file import save_rescorer

        trainer = Trainer(corpus, held_out=held_out, states=states, variance=arguments.variance)
        save_rescorer(trainer.train(arguments.model), arguments.output)
    log.info("wrote %s: %s, from %s sentences", arguments.output, arguments.model, f"{count:,}")
    return 0


def rescore(arguments: Namespace) -> int:
    weights = Weights(
        weight=arguments.weight,
        graph_weight=arguments.graph_weight,
        acoustic_scale=arguments.acoustic_scale,
        word_penalty=arguments.word_penalty,
    )
    with needing_extra("compare", "this model"):
        from semdec.research.rescoring.rescorer_file import load_rescorer

        model = load_rescorer(arguments.rescorer)
    parser = semdec.load(arguments.parse) if arguments.parse else None
    lists = [listed for path in arguments.lists for listed in _read(path, arguments.nbest)]
    for listed in output.with_bar(lists, len(lists), unit="utterance"):
        ranked = rerank(listed, model, weights, DEFAULT_LANGUAGE, arguments.state)
        best = ranked[0].entry.result if ranked else listed.first_pass
        if parser and best.status == "ok":
            best = parser.parse(best.text, id=best.id)
        if best.status == "error":
            log.error("%s", best.error or f"{best.id} failed in the first pass")
        _print(replace(best, nbest=None), ranked, arguments.json)
    return int(any(listed.first_pass.status == "error" for listed in lists))


def _print(best: Result, ranked: list[Rescored], as_json: bool) -> None:
    if not as_json:
        output.print_result(best, as_json=False)
        return
    entries = [
        entry.to_dict() | {"log_probability": round(log_probability, 4), "total": round(total, 4)}
        for entry, log_probability, total in ranked
    ]
    output.print_lines([json.dumps(best.to_dict() | {"nbest": entries})])


def _read(path: Path, lattice_paths: int) -> list[NBestList]:
    if path != Path("-"):
        return read_lists(path, lattice_paths, DEFAULT_LANGUAGE)
    name = "standard input"
    return parse_lists(decode_text(sys.stdin.buffer.read(), name), Path(name))


def _lines(file: Path) -> list[str]:
    if not (lines := [line for _, line in numbered_lines(read_text(file), file)]):
        raise InputError(Place(file), "the file is empty")
    return lines


def _states(file: Path, sentences: int) -> list[str | None]:
    if len(states := _lines(file)) != sentences:
        raise InputError(Place(file), f"{len(states)} states for {sentences} sentences")
    return [None if state == "-" else state for state in states]
