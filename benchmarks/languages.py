"""Rhasspy's commands in other languages, with the Whisper search alone. The speech is synthetic.

`beside_release` has people's voices.
"""

from __future__ import annotations

import argparse
import json
from functools import partial
from pathlib import Path

import semdec
from benchmarks.running.harness import Report, data_folder
from benchmarks.tasks.trust_tasks import Case, Task, listing
from benchmarks.trust import decoded, report_rates, share

WITH_TARGETS = ("de", "fr", "es", "it", "nl", "pt")
_TARGETS = 93, 10


def _labelled(code: str) -> list[tuple[Path, dict]]:
    files = sorted((data_folder("rhasspy-test") / code).glob("*.opus"))
    return [(file, json.loads(file.with_suffix(".json").read_text())) for file in files]


def whole(code: str) -> Task:
    """Rhasspy's own grammar, and its own labels."""
    cases = []
    for file, label in _labelled(code):
        slots = tuple(sorted((name, str(value).lower()) for name, value in label["slots"].items()))
        cases.append(Case(file, (label["intent"]["name"], slots), "command", label["raw_text"]))
    return Task(code, data_folder("rhasspy-test") / code / "sentences.ini", cases, False, code)


def halved(code: str, half: int) -> tuple[Task, dict]:
    """A grammar of every other sentence, and the rest. Also what each of its intents means."""
    task = whole(code)
    kept = sorted({case.said for case in task.cases})[half::2]
    source, _ = listing(f"{code}-half{half}", kept, code)
    meanings = {
        f"s{n}": next(c.frame for c in task.cases if c.said == s) for n, s in enumerate(kept)
    }
    cases = [case for case in task.cases if case.said not in kept]
    return Task(f"{code}, half", source, cases, False, code), meanings


def spanish_home() -> Task:
    """For development. Each recording is named for its words."""
    files = sorted((data_folder("rhasspy-test") / "es-home").glob("*.opus"))
    source, frame = listing("es-home", [file.stem for file in files], "es")
    cases = [Case(file, frame(file.stem), "command", file.stem) for file in files]
    return Task("es-home", source, cases, False, "es")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=[*WITH_TARGETS, "ru", "sv", "es-home"])
    parser.add_argument("--whisper", default="base")
    parser.add_argument("--errors", action="store_true", help="list what went wrong")
    parser.add_argument("--jobs", type=int, default=2)
    arguments, report = parser.parse_args(), Report()
    decode = partial(
        decoded, options=semdec.SearchOptions(), jobs=arguments.jobs, whisper=arguments.whisper
    )
    print("Figures are percentages.")
    for code in arguments.codes:
        least, most = _TARGETS if code in WITH_TARGETS else (None, None)
        outcomes = decode(spanish_home() if code == "es-home" else whole(code))
        report_rates(code, outcomes, report, (least, None))
        errors = [outcome for outcome in outcomes if not outcome.is_right]
        if code != "es-home":
            accepted, wrong = [], []
            for task, meanings in (halved(code, half) for half in (0, 1)):
                for outcome in decode(task):
                    accepted.append(outcome.is_act)
                    case, result = outcome
                    wrong.append(outcome.is_act and meanings[result.intent] != case.frame)
                    errors += [outcome] * outcome.is_act
            name = f"{code}: of {len(accepted)} removed sentences"
            report.figure(f"{name}, accepted", share(accepted), at_most=most)
            report.figure(f"{name}, given another meaning", share(wrong))
        for case, result in errors if arguments.errors else ():
            print(f"  {case.said!r}: {result.transcript!r}, {result.reason} {result.text!r}")
    report.exit()


if __name__ == "__main__":
    main()
