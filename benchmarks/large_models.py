"""Building ATIS and a list of 20,000 names down to HCLG, and decoding synthetic speech."""

from __future__ import annotations

import random
import tempfile
from itertools import islice
from pathlib import Path

import soundfile

import semdec
from benchmarks.running.harness import (
    NO_WHISPER,
    Report,
    data_folder,
    measured,
    percent,
    run_module,
    speak,
)
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English, cmudict_path

# Each kind's limits on a build: seconds and megabytes.
LIMITS = {"sslm": (180, 3000), "annotated": (120, 2000)}
SENTENCES = 200


def atis(folder: Path, report: Report) -> None:
    references = dict(
        islice(read_annotations(data_folder("atis") / "test", English()).items(), SENTENCES)
    )
    files = [
        speak(" ".join(sentence.words), int(id), folder) for id, sentence in references.items()
    ]
    seconds = sum(soundfile.info(file).duration for file in files)
    for kind, (most_seconds, most_megabytes) in LIMITS.items():
        path = folder / "atis.semdec"
        build = run_module(
            "semdec",
            "build",
            data_folder("atis") / "train",
            "--kind",
            kind,
            *NO_WHISPER,
            "-o",
            path,
        )
        report.figure(f"atis {kind}: build, seconds", build.wall_seconds, at_most=most_seconds)
        report.figure(f"atis {kind}: build, MB", build.peak_megabytes, at_most=most_megabytes)
        model = semdec.load(path)
        report.figure(f"atis {kind}: HCLG arcs, millions", model.info()["hclg"]["arcs"] / 1e6)
        measures = measured(map(model.decode, files), references)
        report.figure(f"atis {kind}: word error rate, %", percent(measures.word_error_rate))
        report.figure(f"atis {kind}: slot F1", percent(measures.slot_f1))
        report.figure(f"atis {kind}: task error, %", 100 - percent(measures.intent_accuracy))
        decode = run_module("semdec", "decode", path, *files)
        report.figure(f"atis {kind}: times real time", seconds / decode.cpu_seconds, at_least=20)


def long_list(folder: Path, report: Report) -> None:
    """Two words a name, from CMUdict. One in ten is changed, so that it must be guessed."""
    rng = random.Random(0)
    entries = cmudict_path().read_text().splitlines()
    words = [word for word, *_ in map(str.split, entries) if word.isalpha() and 4 <= len(word) <= 9]
    firsts = rng.sample(words, 2000)
    names = [
        f"{rng.choice(firsts)} {last}{'ova' * (n % 10 == 0)}".title()
        for n, last in enumerate(rng.sample(words, 20_000))
    ]
    examples = "".join(f"    - call [{name}](name)\n" for name in names[:5])
    listing = "".join(f"    - {name}\n" for name in names)
    (folder / "slots").mkdir()
    (folder / "slots" / "name").write_text("\n".join(names))
    sources = {
        "names.yml": f"nlu:\n- intent: call\n  examples: |\n{examples}"
        f"- lookup: name\n  examples: |\n{listing}",
        "names.ini": "[call]\ncall $name{name}",
    }
    called = {
        speak(f"call {name}", n, folder): name for n, name in enumerate(rng.sample(names, 100))
    }
    for source, text in sources.items():
        (folder / source).write_text(text)
        build = run_module(
            "semdec", "build", folder / source, *NO_WHISPER, "-o", folder / "names.semdec"
        )
        report.figure(f"{source}: build, seconds", build.wall_seconds, at_most=60)
        report.figure(f"{source}: build, MB", build.peak_megabytes)
        model = semdec.load(folder / "names.semdec")
        right = sum(
            [s.value for s in model.decode(file).slots] == [name] for file, name in called.items()
        )
        report.figure(f"{source}: names right, %", 100 * right / len(called))


def main() -> None:
    report = Report()
    for part in (long_list, atis):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder), report)
    report.exit()


if __name__ == "__main__":
    main()
