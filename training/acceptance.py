"""Fits the weights of acceptance for one way of searching, and writes them into the package.

It uses only the tasks that are set aside for fitting, each as it is and degraded. The threshold
comes from predictions for each group of tasks by weights that were fitted without it. Whisper's
weights also weigh the Viterbi search's result, so fit that first.
"""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from benchmarks.running.harness import ROOT
from benchmarks.tasks.trust_tasks import FOR_FITTING, FOREIGN
from training import viterbi_acceptance, whisper_acceptance
from training.trials import trials_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("search", choices=["viterbi", "whisper", "whisper-alone"])
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--refit", action="store_true", help="use the last run's decoding")
    arguments = parser.parse_args()
    if arguments.search == "viterbi":
        name, weights = "sound_weights", viterbi_acceptance.fit(arguments.jobs, arguments.refit)
    elif arguments.search == "whisper-alone":
        settings = arguments.jobs, arguments.refit, 2, FOR_FITTING | FOREIGN
        trials = trials_of("whisper-alone", whisper_acceptance.heard_alone, *settings)
        english = whisper_acceptance.fit([own for own in trials if own.group not in FOREIGN])
        others = whisper_acceptance.fit(trials, whisper_acceptance.MOST_FOREIGN_WRONG_ACTS)
        name, weights = "lone_weights", {"en": english, "others": others}
    else:
        trials = trials_of("whisper", whisper_acceptance.heard, arguments.jobs, arguments.refit)
        name, weights = "weights", whisper_acceptance.fit(trials)
    file = ROOT / "semdec" / "acceptance" / f"{name}.json"
    file.write_text(json.dumps(weights, indent=2, default=asdict) + "\n")


if __name__ == "__main__":
    main()
