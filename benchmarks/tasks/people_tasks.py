"""Typed requests as people worded and labelled them.

A third of each task's intents are left out of its corpus, and their sentences are near misses.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby
from random import Random
from typing import NamedTuple

from benchmarks.running.harness import data_folder
from benchmarks.tasks.cases import Case, Task, joined_frame, written

_MOST_CASES = 600


class Request(NamedTuple):
    intent: str
    pieces: list[tuple[str, str]]
    """Each a stretch of text, and the slot that it fills or else ""."""


def _task(name: str, train: list[Request], test: list[Request], language: str = "en") -> Task:
    intents = sorted({request.intent for request in train})
    kept = set(intents) - set(Random(name).sample(intents, len(intents) // 3))
    rows = [
        (intent, *zip(*_tagged(pieces), strict=True)) for intent, pieces in train if intent in kept
    ]
    for file, column in zip(("label", "seq.in", "seq.out"), zip(*rows, strict=True), strict=True):
        lines = (row if isinstance(row, str) else " ".join(row) for row in column)
        source = written(f"{name}/{file}", "\n".join(lines)).parent
    cases = []
    for intent, pieces in Random(name).sample(test, min(len(test), _MOST_CASES)):
        frame = joined_frame([(intent, [(slot, text) for text, slot in pieces if slot])])
        said = " ".join(text for text, _ in pieces)
        is_kept = intent in kept
        cases.append(Case(None, frame if is_kept else None, "command" if is_kept else "near", said))
    return Task(name, source, cases, True, language)


def _tagged(pieces: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [
        (word, f"{'I' if n else 'B'}-{slot}" if slot else "O")
        for text, slot in pieces
        for n, word in enumerate(text.split())
    ]


def _pieces(texts: list[str], slots: list[str]) -> list[tuple[str, str]]:
    """Leaves out those with nothing to say, such as a question mark."""
    pairs = zip(texts, slots, strict=True)
    return [(" ".join(text.split()), slot) for text, slot in pairs if re.search(r"\w", text)]


def few_shot(data: str, name: str) -> Task:
    """Ten examples an intent, and no slots."""

    def requests(split: str) -> list[Request]:
        folder = data_folder(data) / name / split
        columns = ((folder / file).read_text().splitlines() for file in ("label", "seq.in"))
        return [Request(intent, [(text, "")]) for intent, text in zip(*columns, strict=True)]

    return _task(f"{data}-{name}".lower(), requests("train_10"), requests("valid"))


def slurp() -> Task:
    requests = []
    for line in (data_folder("slurp") / "devel.jsonl").read_text().splitlines():
        record = json.loads(line)
        found = re.findall(r"\[(\w+) : ([^\]]*)\]|([^\[]+)", record["sentence_annotation"])
        texts, slots = [value or plain for _, value, plain in found], [slot for slot, *_ in found]
        requests.append(Request(record["intent"], _pieces(texts, slots)))
    Random(0).shuffle(requests)
    return _task("slurp", requests[_MOST_CASES:], requests[:_MOST_CASES])


def restaurants() -> Task:
    requests = []
    for turn in json.loads((data_folder("restaurants") / "train.json").read_text()):
        text = turn["userInput"]["text"]
        labels = [""] * len(text)
        for label in turn.get("labels", ()):
            first, stop = label["valueSpan"].get("startIndex", 0), label["valueSpan"]["endIndex"]
            labels[first:stop] = [label["slot"]] * len(labels[first:stop])
        runs = [(slot, list(run)) for slot, run in groupby(range(len(text)), labels.__getitem__)]
        texts = [text[run[0] : run[-1] + 1] for _, run in runs]
        if pieces := _pieces(texts, [slot for slot, _ in runs]):
            requests.append(Request("book", pieces))
    Random(0).shuffle(requests)
    return _task("restaurants", requests[:512], requests[512:])


def xsid(language: str) -> Task:
    def requests(split: str) -> list[Request]:
        found = []
        text = (data_folder("xsid") / f"{language}.{split}.conll").read_text()
        for block in text.strip().split("\n\n"):
            rows = [line.split("\t") for line in block.splitlines() if not line.startswith("#")]
            texts, slots = [], []
            for _, word, _, tag in rows:
                if tag.startswith("I-") and slots[-1:] == [tag[2:]]:
                    texts[-1] += f" {word}"
                else:
                    texts, slots = [*texts, word], [*slots, tag[2:]]
            found.append(Request(rows[0][2], _pieces(texts, slots)))
        return found

    return _task(f"xsid-{language}", requests("valid"), requests("test"), language)


def off_topic(task: Task) -> Task:
    """Returns the task with some of CLINC's requests that no assistant was made for."""
    lines = (data_folder("clinc") / "banking" / "unrelated" / "seq.in").read_text().splitlines()
    cases = [Case(None, None, "off topic", line) for line in Random(task.name).sample(lines, 40)]
    return replace(task, name=f"{task.name}, off topic", cases=cases)


FOR_DEVELOPMENT: dict[str, Callable[[], Task]] = {
    "hwu64": partial(few_shot, "few-shot", "HWU64"),
    "clinc150": partial(few_shot, "clinc", "all"),
    "slurp": slurp,
    "restaurants": restaurants,
}
HELD_OUT: dict[str, Callable[[], Task]] = {
    "banking77": partial(few_shot, "few-shot", "BANKING77"),
    "xsid-en": partial(xsid, "en"),
    "xsid-de": partial(xsid, "de"),
}
