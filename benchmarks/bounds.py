"""The slowest of many spoken codes and numbers, beside the median. The speech is synthetic.

Letters and digits can be written and read in very many ways, so they make the most work for the
Whisper search, which is always asked. Half of the recordings go down a telephone line.
"""

from __future__ import annotations

import argparse
import string
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median

import soundfile

import semdec
from benchmarks.running.harness import ROOT, Report, speak
from benchmarks.sound.degrading import by_telephone

_CLINIC = ROOT / "tests" / "decode" / "whisper" / "clinic" / "clinic.yml"
_GRAMMAR = """public <code> = [code] (<semdec.letters> | <semdec.digits>)+;
public <amount> = pay <semdec.money> | number <semdec.cardinal> | at <semdec.time>;
"""
_MOST_TIMES_THE_MEDIAN = 20
_CAREFUL = semdec.SearchOptions(careful=True)


def sentences(rng: Random) -> Iterator[str]:
    def some(symbols: str, fewest: int, most: int) -> str:
        return " ".join(rng.choices(symbols, k=rng.randint(fewest, most)))

    letters, digits = string.ascii_lowercase, string.digits
    while True:
        yield f"{some(letters, 2, 2)} {some(digits, 4, 4)}"
        yield f"it's {some(letters, 1, 3)} {rng.randint(10, 99)} {rng.randint(10, 99)}"
        yield some(letters + digits, 4, 12)
        yield some(rng.choice(digits) * 4 + digits, 6, 14)
        yield f"number {rng.randint(0, 10 ** rng.randint(2, 9))}"
        yield f"pay ${rng.uniform(1, 5000):.2f}"
        yield f"at {rng.randint(1, 12)}:{rng.randint(0, 59):02}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=252, help="of recordings for each model")
    arguments, report, said = parser.parse_args(), Report(), sentences(Random(0))
    with tempfile.TemporaryDirectory() as name:
        (grammar := (folder := Path(name)) / "codes.jsgf").write_text(_GRAMMAR)
        for source in (_CLINIC, grammar):
            model, costs = semdec.build(source), {}
            model.decode(
                ROOT / "examples" / "dim.wav", options=_CAREFUL
            )  # loads the kernels and Whisper
            for number in range(arguments.count):
                file = speak(text := next(said), number, folder)
                if number // 4 % 2:
                    file = by_telephone(file, folder / "telephone.wav")
                started = time.process_time()
                assert model.decode(file, options=_CAREFUL).status != "error"
                costs[number, text] = (time.process_time() - started) / soundfile.info(
                    file
                ).duration
            usual, slowest = median(costs.values()), max(costs, key=costs.__getitem__)
            report.figure(f"{source.stem}: median CPU seconds for a second of speech", usual)
            title = f"{source.stem}: slowest / median ({slowest[1]})"
            report.figure(title, costs[slowest] / usual, at_most=_MOST_TIMES_THE_MEDIAN)
    report.exit()


if __name__ == "__main__":
    main()
