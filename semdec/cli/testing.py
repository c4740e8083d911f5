"""What ``semdec test`` prints."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from semdec.cli import output
from semdec.evaluate.testing.cases import read_cases
from semdec.evaluate.testing.checking import outcomes
from semdec.evaluate.testing.review import Review, review
from semdec.languages.registry import language_named
from semdec.model import Model
from semdec.options import SearchOptions

_FAILURES = {"wrong_act": "wrong act", "refused": "refused", "error": "error"}


def run_cases(model: Model, files: list[Path], options: SearchOptions, as_json: bool) -> int:
    language = language_named(model.info()["language"])
    cases = [case for file in files for case in read_cases(file, language)]
    counts: Counter[str] = Counter()
    for outcome in output.with_bar(outcomes(model, cases, options), len(cases), unit="case"):
        counts[outcome.kind] += 1
        if as_json:
            output.print_lines([json.dumps(outcome.to_dict())])
        elif outcome.reasons:
            heading = f"{outcome.case.place}: {_FAILURES[outcome.kind]}: {outcome.case.input}"
            output.print_lines([heading, *(f"  {reason}" for reason in outcome.reasons)])
    if not as_json:
        failures = "".join(f"; {name}: {counts[n]}" for n, name in _FAILURES.items() if counts[n])
        output.print_lines([f"{counts['passed']} of {len(cases)} cases passed{failures}"])
    return int(counts["passed"] < len(cases))


def run_review(model: Model, options: SearchOptions, as_json: bool) -> int:
    with output.quietly():  # each fold would repeat the build's warnings
        found = review(model, options)
    output.print_lines([json.dumps(asdict(found))] if as_json else _review_lines(found))
    return 0


def _review_lines(found: Review) -> Iterator[str]:
    what = "examples, each held out in turn" if found.is_held_out else "sentences of the grammar"
    refused = found.sentences - found.understood - found.wrong_acts
    yield f"{found.sentences} {what}"
    yield f"  understood: {found.understood}; refused: {refused}; wrong acts: {found.wrong_acts}"
    if found.confused:
        yield "confused: merge these intents, or give each examples that tell them apart"
    for error in found.confused:
        yield f"  {error.intent} taken for {error.taken_for} ({error.count}): {error.example}"
    if found.thin:
        yield "too thin, with few examples or few understood: add other ways to say these"
    for thin in found.thin:
        yield f"  {thin.intent}: {thin.understood} of {thin.examples} examples understood"
    if found.easily_misheard:
        yield "easily misheard: reword one of each pair, or confirm before acting"
    for pair in found.easily_misheard:
        yield f"  {' and '.join(pair.intents)}: {' / '.join(pair.sentences)}"
