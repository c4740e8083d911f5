"""Home Assistant's own sentences: typed, spoken by Piper, and in large houses."""

from __future__ import annotations

import argparse
import random
import time
from typing import Any

import hassil
import numpy as np
import soundfile
import yaml
from home_assistant_intents import get_intents

import semdec
from benchmarks.running.harness import Report, run_module
from benchmarks.sound import piper
from benchmarks.tasks.home_tasks import (
    Example,
    all_houses,
    files_of_tests,
    house_of,
    made_up_entities,
)
from benchmarks.tasks.trust_tasks import FOLDER, written
from benchmarks.trust import share

_SPOKEN, _TIMED = 300, 40
_HERE = "the satellite's area"


class Agent:
    """What Home Assistant's own agent makes of a text."""

    def __init__(self, code: str, house: dict[str, Any]) -> None:
        self._intents = hassil.Intents.from_dict(get_intents(code))
        self._lists = {
            name: hassil.TextSlotList.from_tuples(
                [
                    (
                        item["name"],
                        item["name"],
                        {"domain": item.get("domain")} if name == "name" else {},
                    )
                    for item in house[key]
                ],
                allow_template=False,
            )
            for name, key in (("name", "entities"), ("area", "areas"), ("floor", "floors"))
        }

    def frame(self, text: str) -> tuple[str | None, dict[str, Any]]:
        found = hassil.recognize_best(
            text, self._intents, self._lists, intent_context={"area": _HERE}, best_slot_name="name"
        )
        slots = {name: entity.value for name, entity in found.entities.items()} if found else {}
        return found and found.intent.name, {k: v for k, v in slots.items() if v != _HERE}


def _frame(result: semdec.Result) -> tuple[str | None, dict[str, Any]]:
    return result.intent, {slot.name: slot.value for slot in result.slots}


def typed(arguments: argparse.Namespace, report: Report) -> None:
    """One model has every file's house. What it gets wrong is tried in that file's own."""

    def model_of(code: str, house: dict[str, Any]) -> semdec.Model:
        file = written(f"house-{code}.yaml", yaml.safe_dump(house))
        return semdec.build(home_assistant=file, language=code, text_only=True)

    for code in ("en", "de"):
        model, right = model_of(code, all_houses(code)), []
        for _, house, examples in files_of_tests(code):
            house_model = model
            if not all(e.is_met_by(*_frame(model.parse(e.text))) for e in examples):
                house_model = model_of(code, house)
            for example in examples:
                right.append(example.is_met_by(*(frame := _frame(house_model.parse(example.text)))))
                if not right[-1]:
                    agrees = example.is_met_by(*Agent(code, house).frame(example.text))
                    note = "" if agrees else ", as in hassil"
                    print(f"  {example.text!r}: {frame}, not {example[1:]}{note}")
        report.figure(f"{code}: of {len(right)} typed sentences, right, %", share(right), 98)


def spoken(arguments: argparse.Namespace, report: Report) -> None:
    """Only sentences that still mean what they state in this house are drawn."""
    file, house = house_of(200)
    agent, model = Agent("en", house), semdec.build(home_assistant=file)
    examples = [example for *_, of_file in files_of_tests("en") for example in of_file]
    random.Random(arguments.seed).shuffle(examples)
    chosen = (e for e in examples if e.is_met_by(*agent.frame(e.text)))
    examples = [next(chosen) for _ in range(arguments.count)]
    verbs = {"light": "Turn on the", "switch": "Switch off the", "cover": "Open the"}
    others = (entity for entity in made_up_entities()[200:] if entity["domain"] in verbs)
    # "The hallway lamp" is no device, but does mean the lights of an area.
    absent = [f"{verbs[e['domain']]} {e['name']}" for e in others][: arguments.count // 3]
    examples += [Example(text, "", {}) for text in absent if not agent.frame(text)[0]]
    files = [piper.speak(f"{e.text[0].upper()}{e.text[1:]}", FOLDER) for e in examples]
    right, wrong, accepted = [], [], []
    for example, result in zip(examples, model.decode_all(files, jobs=arguments.jobs), strict=True):
        frame = agent.frame(result.text) if result.status == "ok" else (None, {})
        if example.intent:
            right.append(is_right := example.is_met_by(*frame))
            wrong.append(bool(frame[0]) and not is_right)
        else:
            accepted.append(not (is_right := result.status != "ok"))
        if arguments.errors and not is_right:
            print(f"  {example.text!r}: {result.transcript!r}, {result.reason} {result.text!r}")
    report.figure(f"of {len(right)} spoken commands, right through hassil, %", share(right), 93)
    report.figure("wrong acts, %", share(wrong), at_most=1)
    report.figure(f"of {len(accepted)} for absent devices, accepted, %", share(accepted), at_most=0)
    delays = [delay for file in files[:_TIMED] if (delay := _delay(model, file))]
    report.figure("median delay of a final, seconds", np.median(delays), at_most=1)
    report.figure("finals within a second, %", share([delay <= 1 for delay in delays]))


def _delay(model: semdec.Model, file: Any) -> float | None:
    """From the last loud sample, had the audio come in real time."""
    samples, rate = soundfile.read(file)
    end, clock = np.flatnonzero(abs(samples) > 0.01)[-1] / rate, 0.0
    samples = np.append(samples, np.random.default_rng(0).normal(0, 3e-4, 2 * rate))
    stream, size = model.stream(rate), rate // 50
    for first in range(0, len(samples), size):
        started = time.process_time()
        events = stream.feed(samples[first : first + size])
        clock = max(clock, (first + size) / rate) + time.process_time() - started
        if events and events[-1].result:
            return clock - end if events[-1].result.status == "ok" else None
    return None


def sizes(arguments: argparse.Namespace, report: Report) -> None:
    audio = piper.speak("Turn on the ceiling fan", FOLDER)
    for size in (200, 2000):
        file, limits = FOLDER / "house.semdec", (60, 2000) if size == 200 else (None, None)
        usage = run_module("semdec", "build", "--home-assistant", house_of(size)[0], "-o", file)
        report.figure(f"{size} entities: build, seconds", usage.wall_seconds, at_most=limits[0])
        report.figure(f"{size} entities: build, MB", usage.peak_megabytes, at_most=limits[1])
        model = semdec.load(file)
        report.figure(f"{size} entities: arcs, thousands", model.info()["network"]["arcs"] / 1000)
        report.figure(f"{size} entities: delay, seconds", [_delay(model, audio) for _ in "ab"][1])


def main() -> None:
    parts = {part.__name__: part for part in (typed, spoken, sizes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seed", type=int, default=1, help="0 was used in development")
    parser.add_argument("--count", type=int, default=_SPOKEN)
    parser.add_argument("--errors", action="store_true", help="list what went wrong")
    parser.add_argument("--jobs", type=int, default=2)
    arguments, report = parser.parse_args(), Report()
    parts[arguments.part](arguments, report)
    report.exit()


if __name__ == "__main__":
    main()
