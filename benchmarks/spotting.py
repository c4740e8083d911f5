"""Streaming on barista, each file a fresh stream: accuracy, delays, error rates and confidence."""

from __future__ import annotations

import argparse
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import soundfile
from sklearn.metrics import roc_auc_score

import semdec
from benchmarks.barista import clean_recordings, noisy_recordings
from benchmarks.running.harness import Report, data_folder, measured, percent
from benchmarks.running.plots import panels
from semdec.decode.online.spotting import Spotter
from semdec.decode.online.viterbi_stream import ViterbiStream
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English
from semdec.model import decoder_of
from semdec.nlu.meanings import slot_claims

BARISTA = data_folder("barista")
LABELS = read_annotations(BARISTA / "data" / "label" / "label.json", English())
RATES = (0.3, 0.1, 0.03, 0.01, 0.001, 0.0001)
NAIVE = "best path"
_CHUNK = 1280


def is_right(id: str, slot: semdec.Slot) -> bool:
    found = slot.name, tuple(English().spoken_words(str(slot.value)))
    return any(found == (labelled.name, labelled.value) for labelled in LABELS[id].slots)


def command_of(id: str, events: list[semdec.Event]) -> semdec.Result:
    """A recording holds one order, so two commands are as wrong as none."""
    commands = [e.result for e in events if e.result and e.result.status == "ok"]
    return replace(commands[0], id=id) if len(commands) == 1 else semdec.Result(id, "no_match")


def strict(results: list[semdec.Result]) -> float:
    return percent(measured(results, LABELS).frame_accuracy)


def played(stream: semdec.Stream, file: Path) -> list[semdec.Event]:
    return stream.feed(soundfile.read(file, dtype="int16")[0]) + stream.finish()


def played_live(stream: semdec.Stream, file: Path) -> tuple[list[semdec.Event], list[float]]:
    """Also each command's delay, were the audio to come in real time and decoding take its own."""
    samples, events, delays, clock = soundfile.read(file, dtype="int16")[0], [], [], 0.0
    for first in [*range(0, len(samples), _CHUNK), len(samples)]:
        started, chunk = time.process_time(), samples[first : first + _CHUNK]
        events += (new := stream.feed(chunk) if len(chunk) else stream.finish())
        clock = max(clock, (first + len(chunk)) / 16000) + time.process_time() - started
        delays += [clock - e.result.words[-1].end for e in new if e.result and e.result.words]
    return events, delays


class ManyRules(ViterbiStream):
    """Puts one search's posteriors to a test at each rate, and to the naive rule."""

    def __init__(self, model: semdec.Model) -> None:
        super().__init__(decoder_of(model), 16000, semdec.SearchOptions(), semdec.StreamOptions())
        self.announced = defaultdict(list)
        self.dropped = defaultdict(dict)
        self._heard = None

    def _report(self, decoder, lead):
        if decoder is not self._heard:
            self._heard = decoder
            self._rules = {
                rate: Spotter(semdec.StreamOptions(false_detection=rate, miss=rate))
                for rate in RATES
            } | {NAIVE: Spotter(semdec.StreamOptions())}
        posteriors, ended = decoder.posteriors.so_far(), decoder.ended_slots(lead)
        for rule, spotter in self._rules.items():
            odds = dict.fromkeys(ended, 1.0) if rule == NAIVE else posteriors
            events = spotter.decide(self._ticks.time, odds, ended)
            self.announced[rule] += [event for event in events if event.event == "slot"]
            self.dropped[rule] |= dict.fromkeys(spotter.dropped, self._ticks.time)
        return super()._report(decoder, lead)


@dataclass
class Tally:
    wrong: list[bool] = field(default_factory=list)
    """For each announcement."""
    delays: list[float] = field(default_factory=list)
    unannounced: list[bool] = field(default_factory=list)
    """For each right slot of a final result."""
    dropped: list[bool] = field(default_factory=list)

    def add(
        self, id: str, events: list[semdec.Event], announced: list[semdec.Event], dropped=None
    ) -> None:
        self.wrong += [not is_right(id, event.slot) for event in announced]
        self.delays += [e.time - e.slot.end for e in announced if is_right(id, e.slot)]
        for final in (event for event in events if event.result):
            early = {(e.slot.name, e.slot.value) for e in announced if e.time < final.time}
            for slot in (slot for slot in final.result.slots if is_right(id, slot)):
                self.unannounced.append((slot.name, slot.value) not in early)
                last_drop = (dropped or {}).get(*slot_claims([(slot.name, slot.value)]), 0)
                self.dropped.append(last_drop > slot.end)

    def figures(self) -> dict[str, float]:
        return {
            "wrong announcements, %": 100 * np.mean(self.wrong),
            "right slots not announced early, %": 100 * np.mean(self.unannounced),
            "right slots dropped once said, %": 100 * np.mean(self.dropped),
            "median delay, ms": 1000 * np.median(self.delays),
        }


def defaults(model: semdec.Model, files: list[Path], report: Report) -> None:
    whole = strict(list(model.decode_all(files, jobs=2)))
    report.figure("whole files: strict, %", whole)
    played(model.stream(16000), files[0])  # loads the kernels
    for prune in (False, True):
        name, options = "pruned stream" if prune else "stream", semdec.StreamOptions(prune=prune)
        tally, results, waits, started = Tally(), [], [], time.process_time()
        for file in files:
            events, delays = played_live(model.stream(16000, stream_options=options), file)
            tally.add(file.stem, events, [event for event in events if event.event == "slot"])
            results.append(command_of(file.stem, events))
            waits += delays
        wrong, unannounced, _, delay = tally.figures().values()
        report.figure(f"{name}: CPU, seconds", time.process_time() - started)
        report.figure(f"{name}: strict, %", strict(results), at_least=None if prune else whole - 2)
        report.figure(f"{name}: announced slots that are right, %", 100 - wrong, at_least=95)
        report.figure(f"{name}: right slots before the final, %", 100 - unannounced, at_least=90)
        report.figure(f"{name}: median slot delay, ms", delay, at_most=400)
        report.figure(f"{name}: median final delay, ms", 1000 * np.median(waits), at_most=1000)
        report.figure(f"{name}: finals within a second, %", percent(np.mean(np.less(waits, 1))))
    other = sorted((data_folder("an4") / "wav").rglob("*.flac"))
    finals = [[e.result for e in played(model.stream(16000), file) if e.result] for file in other]
    accepted = [any(result.status == "ok" for result in results) for results in finals]
    report.figure("stream: AN4 accepted, %", 100 * np.mean(accepted))


def rates(model: semdec.Model, conditions: dict[str, list[Path]], report: Report) -> None:
    figures = {}
    for condition, files in conditions.items():
        tallies, results = defaultdict(Tally), []
        for file in files:
            events = played(stream := ManyRules(model), file)
            results.append(command_of(file.stem, events))
            for rule in (*RATES, NAIVE):
                tallies[rule].add(file.stem, events, stream.announced[rule], stream.dropped[rule])
        report.figure(f"{condition}: strict, %", strict(results))
        figures[condition] = {rule: tally.figures() for rule, tally in tallies.items()}
        for rule, found in figures[condition].items():
            for name, value in found.items():
                report.figure(f"{condition}, {rule}: {name}", value)
    with panels("spotting", 4, columns=2) as axes:
        asked = 100 * np.array(RATES)
        for panel, name in zip(axes, Tally([0], [0], [0], [0]).figures(), strict=True):
            for condition, found in figures.items():
                (line,) = panel.plot(asked, [found[r][name] for r in RATES], "o-", label=condition)
                panel.axhline(
                    found[NAIVE][name], ls="--", c=line.get_color(), label=f"{condition}, {NAIVE}"
                )
            panel.set(xscale="log", xlabel="rates asked for, %", title=name)


def confidence(model: semdec.Model, files: list[Path], report: Report) -> None:
    slots = [(r.id, slot) for r in model.decode_all(files) for slot in r.slots]
    right = np.array([is_right(*pair) for pair in slots])
    sure = np.array([slot.confidence for _, slot in slots])
    report.figure("12 dB: slots", len(right))
    report.figure("12 dB: wrong slots", (~right).sum())
    report.figure("12 dB: area under the ROC curve, %", 100 * roc_auc_score(right, sure), 85)
    for low, high in [(0, 0.5), (0.5, 0.9), (0.9, 0.99), (0.99, 1)]:
        band = right[(low < sure) & (sure <= high)]
        report.figure(f"right, of {len(band)} from {low} to {high}, %", 100 * band.mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["defaults", "rates", "confidence"])
    part, report = parser.parse_args().part, Report()
    # Announcements, and the posteriors behind them, are the Viterbi search's alone.
    whisper, clean = "base" if part == "defaults" else "none", clean_recordings()
    model = semdec.build(BARISTA / "text" / "train-432.yml", whisper=whisper)
    with tempfile.TemporaryDirectory() as folder:
        if part == "defaults":
            defaults(model, clean, report)
        elif part == "rates":
            rates(
                model, {"clean": clean, "12 dB": noisy_recordings(clean, 12, Path(folder))}, report
            )
        else:
            confidence(model, noisy_recordings(clean, 12, Path(folder)), report)
    report.exit()


if __name__ == "__main__":
    main()
