"""Fits every term of acceptance, and writes them to semdec/acceptance/weights.json.

It uses only the tasks that are set aside for fitting. Each step reads what the steps before it
wrote, and nothing that it writes itself, so the result does not depend on the earlier file.
"""

from __future__ import annotations

import argparse
import json
import logging
from dataclasses import asdict

from benchmarks.running.harness import ROOT
from training import hearing, wording

WEIGHTS = ROOT / "semdec" / "acceptance" / "weights.json"
STEPS = {
    "wording": wording.fit,
    "viterbi": hearing.fit_viterbi,
    "others": hearing.fit_other_models,
    "whisper": hearing.fit_whisper,
    "doubt": hearing.fit_doubt,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("--steps", nargs="+", choices=STEPS, default=[*STEPS])
    steps = parser.parse_args().steps
    logging.disable(logging.WARNING)  # the tasks leave out values and intents on purpose
    for step in (STEPS[name] for name in STEPS if name in steps):
        fitted = {name: asdict(term) for name, term in step().items()}
        WEIGHTS.write_text(json.dumps(json.loads(WEIGHTS.read_text()) | fitted, indent=2) + "\n")


if __name__ == "__main__":
    main()
