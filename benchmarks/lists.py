"""Lists of names given at run time. The names are Faker's, and the speech is synthetic."""

from __future__ import annotations

import argparse
import time
from itertools import cycle

from faker import Faker

import semdec
from benchmarks.running.harness import Report
from benchmarks.sound import piper
from benchmarks.tasks.trust_tasks import FOLDER, Case, frame_of, written
from benchmarks.trust import Outcome, report_rates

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=[*_SOURCES])
    parser.add_argument("--seed", type=int, default=1, help="0 was used in development")
    parser.add_argument("--errors", action="store_true", help="list what went wrong")
    arguments, report = parser.parse_args(), Report()
    many = names(20_000, arguments.seed)
    listed, spoken = many[:1000], cases(many[:_SPOKEN], many[-_SPOKEN:])
    for kind in arguments.kinds:
        model = semdec.build(written(*_SOURCES[kind]))
        for values, seconds in ((listed, 0.5), (many, 5)):
            started = time.perf_counter()
            model.with_lists({"name": values})
            name = f"{kind}: {len(values):,} names swapped in, seconds"
            report.figure(name, time.perf_counter() - started, at_most=seconds)
        outcomes, _ = timed(model.with_lists({"name": listed}), spoken)
        report_rates(kind, outcomes, report, (90, 10))
        for case, result in (o for o in outcomes if arguments.errors and not o.is_right):
            print(f"  {case.said!r}: {result.transcript!r}, {result.reason or frame_of(result)}")
        # The same recordings, against a list of only their own few names.
        few, times = spoken[:20], []
        for values in (listed[:20], listed, many):
            times.append(timed(model.with_lists({"name": values}), few)[1])
        report.figure(f"{kind}: time with 1,000 names / with 20", times[1] / times[0], at_most=1.5)
        report.figure(f"{kind}: time with 20,000 names / with 20", times[2] / times[0])
    report.exit()


if __name__ == "__main__":
    main()
