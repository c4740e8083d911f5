"""Typed sentences of ATIS and SNIPS: slot F1, task error, perplexity and learning curves."""

from __future__ import annotations

import argparse
import random
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from sklearn.feature_extraction.text import CountVectorizer
from sklearn.naive_bayes import MultinomialNB

import semdec
from benchmarks.running.harness import Report, data_folder, measured, percent
from benchmarks.running.plots import panels
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English
from semdec.model import decoder_of

# Each system's options, and its targets on ATIS for slot F1 and for task error.
SYSTEMS: dict[str, tuple[dict[str, Any], float | None, float | None]] = {
    "SSLM": ({}, 92, 4.5),
    "SSLM, no task check": ({"task_check": False}, None, None),
    "SSLM, no check, unigrams": ({"task_check": False, "order": 1}, None, None),
    "SSLM, no check, uniform": ({"task_check": False, "smoothing": "uniform"}, None, None),
    "SSLM, no check, unsmoothed": ({"task_check": False, "smoothing": "none"}, None, None),
    "annotated bigram": ({"kind": "annotated"}, 90, 7),
    "annotated, left context": ({"kind": "annotated", "variant": "context"}, None, None),
    "annotated, numbered": ({"kind": "annotated", "variant": "numbered"}, None, None),
    "annotated trigram": ({"kind": "annotated", "order": 3}, 93, 7),
}
CURVE_SYSTEMS = ("SSLM", "SSLM, no task check", "annotated bigram")
CURVE_SIZES = (100, 200, 400, 800, 1700, 3000, 4478)


def lines(folder: Path, name: str) -> list[str]:
    return (folder / name).read_text().splitlines()


def as_in_the_papers(corpus: Path, options: dict[str, Any]) -> semdec.Model:
    """The network and its classifier alone. `benchmarks.meaning` measures the default build."""
    plain = {"text_only": True, "sentence_encoder": "none", "tagger": "none"}
    parts = decoder_of(semdec.build(corpus, **plain | options)).parts
    return semdec.Model(replace(parts, interpreter=replace(parts.interpreter, wording=None)))


def evaluate(
    model: semdec.Model, held_out: Path, options: semdec.SearchOptions | None = None
) -> tuple[float, float]:
    """Slot F1 and task error."""
    results = (
        model.parse(text, id=str(n), options=options)
        for n, text in enumerate(lines(held_out, "seq.in"), 1)
    )
    measures = measured(results, read_annotations(held_out, English()))
    return percent(measures.slot_f1), 100 - percent(measures.intent_accuracy)


def naive_bayes_error(train: Path, held_out: Path, order: int) -> float:
    """The paper's baseline, over plain words. Its smoothing was chosen on ATIS's dev set."""
    ngrams = CountVectorizer(ngram_range=(1, order), token_pattern=r"\S+", binary=True)
    model = MultinomialNB(alpha=0.03).fit(
        ngrams.fit_transform(lines(train, "seq.in")), lines(train, "label")
    )
    return 100 - 100 * model.score(
        ngrams.transform(lines(held_out, "seq.in")), lines(held_out, "label")
    )


def compare_systems(corpus: str, split: str, report: Report) -> None:
    train, held_out = data_folder(corpus) / "train", data_folder(corpus) / split
    for order in (1, 2):
        report.figure(
            f"{corpus} naive Bayes {order}-gram: task error, %",
            naive_bayes_error(train, held_out, order),
        )
    for system, (options, *targets) in SYSTEMS.items():
        least_f1, most_error = targets if corpus == "atis" else (None, None)
        model = as_in_the_papers(train, options)
        f1, error = evaluate(model, held_out)
        report.figure(f"{corpus} {system}: slot F1", f1, at_least=least_f1)
        report.figure(f"{corpus} {system}: task error, %", error, at_most=most_error)
        if corpus == "atis" and "no check" in system.replace("task ", ""):
            for name, value in vars(model.perplexity(lines(held_out, "seq.in"))).items():
                report.figure(f"{corpus} {system}: perplexity, {name}", value)


def learning_curves(split: str, report: Report) -> None:
    train, held_out = data_folder("atis") / "train", data_folder("atis") / split
    names = ("seq.in", "seq.out", "label")
    rows = list(zip(*(lines(train, name) for name in names), strict=True))
    random.Random(0).shuffle(rows)
    f1s: dict[str, list[float]] = {}
    errors: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as name:
        part = Path(name)
        for size in CURVE_SIZES:
            for file, column in zip(names, zip(*rows[:size], strict=True), strict=True):
                (part / file).write_text("\n".join(column))
            for system in CURVE_SYSTEMS:
                f1, error = evaluate(as_in_the_papers(part, SYSTEMS[system][0]), held_out)
                f1s.setdefault(system, []).append(f1)
                errors.setdefault(system, []).append(error)
                report.figure(f"{size} sentences, {system}: slot F1", f1)
            for order in (1, 2):
                errors.setdefault(f"naive Bayes {order}-gram", []).append(
                    naive_bayes_error(part, held_out, order)
                )
    with panels("learning-curves", 2) as axes:
        for panel, curves, measure in zip(
            axes, (errors, f1s), ("task error, %", "slot F1"), strict=True
        ):
            for system, values in curves.items():
                panel.semilogx(CURVE_SIZES, values, "o-", markersize=3, label=system)
            panel.set(xlabel="ATIS training sentences", ylabel=measure)
            panel.set_xticks(CURVE_SIZES[::2], map(str, CURVE_SIZES[::2]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["atis", "snips", "curves"])
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    arguments, report = parser.parse_args(), Report()
    if arguments.part == "curves":
        learning_curves(arguments.split, report)
    else:
        compare_systems(arguments.part, arguments.split, report)
    report.exit()


if __name__ == "__main__":
    main()
