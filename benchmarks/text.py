"""Typed sentences: slot F1 and intent accuracy on ATIS and SNIPS, and ATIS's build cost."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from benchmarks.harness import Report, data_folder, percent, run_module, scored

# Each system's flags, and its target for slot F1 on ATIS.
SYSTEMS = {
    "bigram": ([], 90),
    "bigram, left context": (["--variant", "context"], None),
    "bigram, numbered": (["--variant", "numbered"], None),
    "trigram": (["--order", "3"], None),
    "4-gram, all slots as classes": (["--order", "4", "--classes", "all"], 93),
}
# A copy of each class for each 4-gram history is too much for SNIPS's long lists of titles.
SKIPPED = {("snips", "4-gram, all slots as classes")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    split, report = parser.parse_args().split, Report()
    with tempfile.TemporaryDirectory() as name:
        model, results = Path(name) / "model.semdec", Path(name) / "results.jsonl"
        build = run_module(
            "semdec", "build", data_folder("atis") / "train", "--kind", "annotated", "-o", model
        )
        report.figure("atis bigram down to HCLG, seconds", build.wall_seconds, at_most=120)
        report.figure("atis bigram down to HCLG, MB", build.peak_megabytes, at_most=2000)
        for corpus in ("atis", "snips"):
            train, held_out = data_folder(corpus) / "train", data_folder(corpus) / split
            for system, (flags, f1_target) in SYSTEMS.items():
                if (corpus, system) in SKIPPED:
                    continue
                run_module(
                    "semdec",
                    "build",
                    train,
                    "--kind",
                    "annotated",
                    *flags,
                    "--text-only",
                    "-o",
                    model,
                )
                run_module("semdec", "parse", model, held_out / "seq.in", "--json", output=results)
                measures = scored(results, held_out)
                targets = (f1_target, 93) if corpus == "atis" and f1_target else (None, None)
                report.figure(f"{corpus} {system}: slot F1", percent(measures.slot_f1), targets[0])
                report.figure(
                    f"{corpus} {system}: intent, %", percent(measures.intent_accuracy), targets[1]
                )
    report.exit()


if __name__ == "__main__":
    main()
