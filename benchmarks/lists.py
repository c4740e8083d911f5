"""Lists of names given at run time. The names are Faker's, and the speech is synthetic."""

from __future__ import annotations

import argparse
import logging
import time
from itertools import cycle

from faker import Faker

import semdec
from benchmarks.running.harness import Report
from benchmarks.sound import piper
from benchmarks.tasks.trust_tasks import FOLDER, Case, frame_of, written
from benchmarks.trust import Outcome, report_rates, share

_SOURCES = {
    "grammar": (
        "contacts.ini",
        "[call]\n(call | phone) (mom | dad){name} [on speaker]\n"
        "[text]\nsend a message to (mom | dad){name}\n[end]\nhang up\n",
    ),
    "corpus": (
        "contacts.yml",
        "nlu:\n- intent: call\n  examples: |\n    - call [mom](name)\n    - phone [dad](name)\n"
        "    - call [dad](name) on speaker\n- intent: text\n  examples: |\n"
        "    - send a message to [mom](name)\n    - text [dad](name)\n"
        "- intent: end\n  examples: |\n    - hang up\n    - end the call\n",
    ),
}
_FORMS = {"Call {}.": "call", "Send a message to {}.": "text", "Call {} on speaker.": "call"}
_SPOKEN = 100


def names(count: int, seed: int) -> list[str]:
    """As common as they are in the United States, so that many share a first name or a last."""
    (fake := Faker("en_US")).seed_instance(seed)
    found: dict[str, None] = {}
    while len(found) < count:
        found[f"{fake.first_name()} {fake.last_name()}"] = None
    return list(found)


def cases(listed: list[str], unlisted: list[str]) -> list[Case]:
    found = []
    for name, (form, intent) in zip([*listed, *unlisted], cycle(_FORMS.items()), strict=False):
        frame = (intent, (("name", name.lower()),)) if name in listed else None
        found.append(Case(piper.speak(said := form.format(name), FOLDER), frame, "command", said))
    return found


def timed(model: semdec.Model, cases: list[Case]) -> tuple[list[Outcome], float]:
    model.decode(cases[0].audio)
    started = time.process_time()
    outcomes = [Outcome(case, model.decode(case.audio)) for case in cases]
    return outcomes, time.process_time() - started


def beside_a_build(kind: str, listed: list[str], spoken: list[Case], report: Report) -> None:
    """The Viterbi search alone, with the names swapped in, and with them in its source."""
    name, text = _SOURCES[kind]
    semdec.build(written(name, text), whisper="none").save(file := FOLDER / "contacts.semdec")
    model, started = semdec.load(file), time.perf_counter()
    swapped = model.with_lists({"name": listed})
    seconds = time.perf_counter() - started
    report.figure(f"{kind}: 1,000 names swapped in, seconds", seconds, at_most=2)
    lookup = "- lookup: name\n  examples: |\n" + "".join(f"    - {name}\n" for name in listed)
    whole = text.replace("mom | dad", " | ".join(listed)) + lookup * (kind == "corpus")
    outcomes, seconds = timed(semdec.build(written(f"all-{name}", whole), whisper="none"), spoken)
    report_rates(f"{kind}, built with them", outcomes, report)
    least = share([o.is_right for o in outcomes if o.case.frame]) - 1
    outcomes, swapped_seconds = timed(swapped, spoken)
    report_rates(f"{kind}, swapped in", outcomes, report, (least, None))
    report.figure(f"{kind}: time to decode, swapped in / built", swapped_seconds / seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=[*_SOURCES])
    parser.add_argument("--seed", type=int, default=1, help="0 was used in development")
    parser.add_argument("--errors", action="store_true", help="list what went wrong")
    arguments, report = parser.parse_args(), Report()
    logging.disable(logging.WARNING)
    many = names(20_000, arguments.seed)
    listed, spoken = many[:1000], cases(many[:_SPOKEN], many[-_SPOKEN:])
    for kind in arguments.kinds:
        beside_a_build(kind, listed, spoken, report)
        model = semdec.build(written(*_SOURCES[kind]))
        outcomes, _ = timed(model.with_lists({"name": listed}), spoken)
        report_rates(f"{kind}, with Whisper", outcomes, report, (90, 10))
        for case, result in (o for o in outcomes if arguments.errors and not o.is_right):
            print(f"  {case.said!r}: {result.transcript!r}, {result.reason or frame_of(result)}")
        started = time.perf_counter()
        model.with_lists({"name": many})
        report.figure(f"{kind}: 20,000 names swapped in, seconds", time.perf_counter() - started)
    report.exit()


if __name__ == "__main__":
    main()
