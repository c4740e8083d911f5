"""What each veto and each feature of the decision is worth: it is switched off, and cases counted.

A feature is switched off by fitting its term again without it. No held-out task is used. Each cell
is the change in commands understood, and then in wrong acts.
"""

from __future__ import annotations

import argparse
import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from unittest import mock

from benchmarks.running.trials import Trial, text_decoder, trials_of
from benchmarks.tasks import app_tasks, people_tasks
from semdec.acceptance.decision import hearing_term
from semdec.acceptance.scorer import BIAS, FEATURES, SPEECH, WORDING, Acceptance, Term
from semdec.acceptance.vetoes import VETOES
from semdec.decode.decoder import Decoder
from training import hearing, wording
from training.regression import Row, regression

Groups = Mapping[str, Sequence[Trial]]


def typed_groups() -> Groups:
    groups: defaultdict[str, list[Trial]] = defaultdict(list)
    for app in app_tasks.FOR_FITTING + app_tasks.FOR_DEVELOPMENT:
        decoder = text_decoder((task := app_tasks.typed(app)).source)
        groups["apps"] += trials_of(task, decoder=decoder)
        groups["added on"] += trials_of(app_tasks.with_afterthoughts(app), decoder=decoder)
        groups["off topic"] += trials_of(talk := people_tasks.off_topic(task), decoder=decoder)
        # Format 1 has no examples, and nor has a corpus in which some sentence lacks an intent.
        interpreter = replace(decoder.parts.interpreter, wording=None)
        bare = Decoder(replace(decoder.parts, interpreter=interpreter))
        groups["no examples"] += trials_of(talk, decoder=bare)
    return groups | {name: trials_of(task()) for name, task in people_tasks.FOR_DEVELOPMENT.items()}


def spoken_groups(searches: Mapping[str, Sequence[hearing.Sample]]) -> Groups:
    groups = {name: [t for s in samples for t in s.trials] for name, samples in searches.items()}
    spoken = map(app_tasks.spoken, app_tasks.FOR_DEVELOPMENT)
    return groups | {"spoken apps": [trial for task in spoken for trial in trials_of(task)]}


def counts(trials: Sequence[Trial], shift: Mapping[str, Mapping[str, float]] = {}) -> list[int]:
    """Returns the right acts and the wrong ones, with `shift` added to each model's weights."""
    tally = [0, 0]
    for trial in trials:
        terms = {
            name: Term({f: w + shift[name][f] for f, w in term.weights.items()}, term.threshold)
            for name, term in trial.acceptance.terms.items()
            if name in shift
        }
        if frame := trial.frame(Acceptance(terms)):
            tally[not trial.case.allows(frame)] += 1
    return tally


def print_row(name: str, before: Sequence[Sequence[int]], after: Sequence[Sequence[int]]) -> None:
    changes = [(new[0] - old[0], new[1] - old[1]) for old, new in zip(before, after, strict=True)]
    cells = (f"{right:+6} {wrong:<+5}" if right or wrong else " " * 12 for right, wrong in changes)
    print(f"{name:44}", *cells, flush=True)


def ablate_vetoes(groups: Groups) -> None:
    """The absolute ones are left on, since their frames could not be acted on."""
    for name, veto in [(name, veto) for name, veto in VETOES.items() if not veto.is_absolute]:
        affected = [
            [trial for trial in trials if any(map(veto.applies, trial.candidates))]
            for trials in groups.values()
        ]
        before = [*map(counts, affected)]
        with mock.patch.dict(VETOES, {name: veto._replace(applies=lambda _: False)}):
            print_row(name, before, [*map(counts, affected)])


def ablate_features(term: str, rows: Sequence[Row], groups: Groups) -> None:
    def uses_term(trial: Trial) -> bool:
        return any(
            term in (hearing_term(e), e.presence and SPEECH, e.clauses[0].likeness and WORDING)
            for e in trial.candidates
        )

    affected = [[*filter(uses_term, trials)] for trials in groups.values()]
    features, before = FEATURES[term], [*map(counts, affected)]
    whole = regression(features, rows)
    for name in (name for name in features if whole[name]):
        rest = regression({other: f for other, f in features.items() if other != name}, rows)
        shift = {term: {key: rest.get(key, 0.0) - whole[key] for key in (*features, BIAS)}}
        print_row(f"{term}: {name}", before, [counts(trials, shift) for trials in affected])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", choices=["typed", "spoken"])
    logging.disable(logging.WARNING)
    if parser.parse_args().input == "typed":
        groups, rows = typed_groups(), {WORDING: wording.rows()}
    else:
        searches = hearing.default_searches()
        groups, samples = spoken_groups(searches), [s for some in searches.values() for s in some]
        rows = hearing.hearing_rows(samples) | {SPEECH: hearing.speech_rows(samples)}
    print(" " * 44, *(f"{name:^12}" for name in groups))
    print_row("all on", [(0, 0)] * len(groups), [*map(counts, groups.values())])
    ablate_vetoes(groups)
    for term in rows:
        ablate_features(term, rows[term], groups)


if __name__ == "__main__":
    main()
