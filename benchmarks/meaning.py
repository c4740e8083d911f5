"""What default models make of paraphrases, near misses and talk that is out of scope."""

from __future__ import annotations

import argparse
import re
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import semdec
from benchmarks.barista import an4_recordings
from benchmarks.running.harness import ROOT, Report, data_folder
from benchmarks.tasks import app_tasks
from benchmarks.tasks.cases import frame_of
from benchmarks.text import evaluate, lines
from benchmarks.trust import share

_TO_UNDERSTAND = ("command", "free text", "number", "paraphrase")
_EXAMPLES = 10


def apps(arguments: argparse.Namespace, report: Report) -> None:
    groups = {"development": app_tasks.FOR_DEVELOPMENT, "held out": app_tasks.HELD_OUT}
    for group, names in ({"chosen": arguments.names} if arguments.names else groups).items():
        outcomes = []
        for app in names:
            task = (app_tasks.spoken if arguments.spoken else app_tasks.typed)(app)
            cases, model = task.cases, build(task.source, arguments, not arguments.spoken)
            if arguments.spoken:
                files = [case.audio for case in cases]
                results = model.decode_all(files, options=semdec.SearchOptions(fast=arguments.fast))
            else:
                results = (model.parse(case.said) for case in cases)
            outcomes += zip(cases, results, strict=True)
        rows = [(c, r, c.allows(frame_of(r))) for c, r in outcomes]
        for case, result, _ in (row for row in rows if arguments.errors and not row[2]):
            found = result.reason or (frame_of(result), result.confidence)
            print(f"  {case.kind}: {case.said!r}: {result.transcript or ''} {found}")
        wanted = [ok for c, _, ok in rows if c.kind in _TO_UNDERSTAND and c.frame]
        report.figure(f"{group}: of {len(wanted)} commands, understood", share(wanted), 85)
        wrong = [(case.kind, result.status == "ok" and not ok) for case, result, ok in rows]
        name = f"{group}: of {len(rows)} sentences, wrong acts"
        report.figure(name, share([is_wrong for _, is_wrong in wrong]), at_most=5)
        negations = [is_wrong for kind, is_wrong in wrong if kind == "negation"]
        report.figure(f"{group}: of {len(negations)} negations", share(negations), at_most=0)
        for kind, count in Counter(case.kind for case, *_ in rows).items():
            right = share([ok for case, _, ok in rows if case.kind == kind])
            report.figure(f"{group}, {kind}: of {count}, right", right)


def build(source: Path, arguments: argparse.Namespace, text_only: bool = True) -> semdec.Model:
    return semdec.build(source, text_only=text_only, sentence_encoder=arguments.sentence_encoder)


def labelled(folder: Path) -> list[tuple[str, str]]:
    return list(zip(lines(folder, "seq.in"), lines(folder, "label"), strict=True))


def from_examples(rows: list[tuple[str, str]], arguments: argparse.Namespace) -> semdec.Model:
    with tempfile.TemporaryDirectory() as name:
        texts, intents = zip(*rows, strict=True)
        tags = [" ".join("O" for _ in text.split()) for text in texts]
        for file, column in (("seq.in", texts), ("seq.out", tags), ("label", intents)):
            Path(name, file).write_text("\n".join(column))
        return build(Path(name), arguments)


def clinc(arguments: argparse.Namespace, report: Report) -> None:
    folder, everything = data_folder("clinc") / "all", semdec.SearchOptions(sensitivity=1)
    model = from_examples(labelled(folder / "train_10"), arguments)
    rows, started = labelled(folder / "valid"), time.process_time()
    right = [model.parse(text, options=everything).intent == intent for text, intent in rows]
    report.figure("CLINC150: intents right, with rejection off", share(right), at_least=92)
    report.figure("ms a sentence", 1000 * (time.process_time() - started) / len(rows), at_most=20)


def banking(arguments: argparse.Namespace, report: Report) -> None:
    """The training split has enough sentences for five corpora."""
    folder, figures = data_folder("clinc") / "banking", []
    rows = labelled(folder / "train")
    by_intent = [[row for row in rows if row[1] == name] for name in sorted({i for _, i in rows})]
    for first in range(0, min(map(len, by_intent)), _EXAMPLES):
        examples = [row for group in by_intent for row in group[first:][:_EXAMPLES]]
        model = from_examples(examples, arguments)
        results = [(model.parse(text), intent) for text, intent in labelled(folder / "valid")]
        for result, intent in results:
            if arguments.errors and not first and result.intent != intent:
                print(f"  {intent}: {result.text!r}: {result.reason or result.intent}")
        others = (lines(folder / name, "seq.in") for name in ("unrelated", "nearby"))
        figures.append(
            [
                share([result.intent == intent for result, intent in results]),
                share([result.intent not in (None, intent) for result, intent in results]),
                *(share([model.parse(text).status == "ok" for text in texts]) for texts in others),
            ]
        )
    right, wrong, unrelated, nearby = np.mean(figures, axis=0)
    report.figure("banking: in scope, right", right, at_least=88)
    report.figure("banking: in scope, taken for another", wrong)
    report.figure("banking: unrelated, accepted", unrelated, at_most=3)
    report.figure("banking: nearby, accepted", nearby, at_most=40)


def timers(arguments: argparse.Namespace, report: Report) -> None:
    corpus = re.search(r"```yaml\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    with tempfile.TemporaryDirectory() as name:
        (source := Path(name, "timers.yml")).write_text(corpus)
        model = build(source, arguments, text_only=False)
    options = semdec.SearchOptions(fast=arguments.fast)
    results = list(model.decode_all(an4_recordings(), options=options))
    for result in (r for r in results if arguments.errors and r.intent):
        print(f"  {result.transcript or result.text!r}: {result.intent}")
    accepted = share([result.status == "ok" for result in results])
    report.figure(f"the README's timers: of {len(results)} of AN4, accepted", accepted, at_most=1)


def corpora(arguments: argparse.Namespace, report: Report) -> None:
    for name, (least_f1, least_intents) in {"atis": (95.5, 97), "snips": (95, None)}.items():
        if name not in (arguments.names or [name]):
            continue
        held_out, started = data_folder(name) / arguments.split, time.process_time()
        model = build(data_folder(name) / "train", arguments)
        report.figure(f"{name}: build for text, seconds", (built := time.process_time()) - started)
        f1, error = evaluate(model, held_out)
        each = 1000 * (time.process_time() - built) / len(lines(held_out, "seq.in"))
        report.figure(f"{name}: slot F1", f1, least_f1)
        report.figure(f"{name}: intents right", 100 - error, least_intents)
        report.figure(f"{name}: ms a sentence", each, at_most=20)
        f1, error = evaluate(model, held_out, semdec.SearchOptions(sensitivity=1))
        report.figure(f"{name}, rejection off: slot F1", f1)
        report.figure(f"{name}, rejection off: intents right", 100 - error)


def building(arguments: argparse.Namespace, report: Report) -> None:
    rows, seconds = labelled(data_folder("clinc") / "all" / "valid")[:2000], []
    for encoder in ("none", "none", arguments.sentence_encoder):  # the first loads the kernels
        started = time.process_time()
        from_examples(rows, argparse.Namespace(sentence_encoder=encoder))
        seconds.append(time.process_time() - started)
    name = f"what the encoder adds to {len(rows)} examples, seconds"
    report.figure(name, seconds[2] - seconds[1], at_most=10)


def main() -> None:
    parts = {part.__name__: part for part in (apps, clinc, banking, timers, corpora, building)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("names", nargs="*", help="of applications or corpora")
    parser.add_argument("--spoken", action="store_true", help="applications in Piper's voices")
    parser.add_argument("--fast", action="store_true", help="the Viterbi search alone")
    parser.add_argument("--sentence-encoder")
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--errors", action="store_true", help="list what went wrong")
    arguments, report = parser.parse_args(), Report()
    parts[arguments.part](arguments, report)
    report.exit()


if __name__ == "__main__":
    main()
