"""Our words and likelihoods beside those in Kaldi's own logs."""

from __future__ import annotations

import re
from pathlib import Path

import semdec
from benchmarks.running.harness import Report, data_folder
from semdec.decode.search.engines import find_best_path
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.inputs.finding import find_utterances
from semdec.model import decoder_of

# Each system, and on how many of its utterances the words must agree.
SYSTEMS = {
    "kaldi-digits/exp/mono": 500,
    "kaldi-digits/exp/tri1": 500,
    "kaldi-digits-lda/exp/tri2b": 39,
}
_RESULT = re.compile(
    r"^(\S+) (.*)\n(?:WARNING.*\n)*LOG .* utterance \1 is (\S+) over", re.MULTILINE
)


def logged(system: Path) -> tuple[dict[str, tuple[str, float]], semdec.SearchOptions]:
    """Each utterance's words and log-likelihood per frame, and the options that Kaldi had."""
    log = (system / "decode" / "log" / "decode.1.log").read_text(errors="replace")
    beam, active, scale = (
        float(re.search(f"--{name}=(\\S+)", log)[1])
        for name in ("beam", "max-active", "acoustic-scale")
    )
    results = {
        id: (words.strip().lower(), float(likelihood))
        for id, words, likelihood in _RESULT.findall(log)
    }
    return results, semdec.SearchOptions(beam=beam, max_active=int(active), acoustic_scale=scale)


def with_kaldis_graph(system: Path) -> tuple[int, float]:
    """How many results have Kaldi's words, and their largest difference in likelihood."""
    expected, options = logged(system)
    model, data = semdec.build(system / "graph", am=system), system.parent.parent / "data" / "test"
    same = {r.id for r in model.decode_all(data, options=options) if r.text == expected[r.id][0]}
    scorer, differences = decoder_of(model).parts.speech.scorer, []
    for utterance in find_utterances([data], run_commands=False):
        if utterance.id in same:
            frames = scorer.features(utterance.read(0), utterance.speaker_moments).frames
            cost = find_best_path(
                speech_arcs(decoder_of(model).parts.speech, options), scorer.scores(frames)
            ).cost
            differences.append(abs(-cost / len(frames) - expected[utterance.id][1]))
    return len(same), max(differences)


def with_our_graph(system: Path) -> float:
    """The share of results that have Kaldi's words."""
    expected, options = logged(system)
    data = system.parent.parent / "data"
    model = semdec.build(data / "local" / "tmp" / "lm.arpa", am=system)
    return sum(
        r.text == expected[r.id][0] for r in model.decode_all(data / "test", options=options)
    ) / len(expected)


def main() -> None:
    report = Report()
    for name, least in SYSTEMS.items():
        system = data_folder("interop") / name
        same, difference = with_kaldis_graph(system)
        report.figure(f"{name}: its graph, same words", same, least)
        report.figure(f"{name}: likelihood difference, 1e-3", 1000 * difference, at_most=1)
        report.figure(
            f"{name}: our graph, same words, %",
            100 * with_our_graph(system),
            99 if least == 500 else None,
        )
    report.exit()


if __name__ == "__main__":
    main()
