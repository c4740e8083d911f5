"""A sentence of G as a candidate for the result: its frame, times, rank and evidence."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from semdec.acceptance.evidence import Findings, Presence
from semdec.acceptance.outcomes import refused
from semdec.acceptance.rules import loses_to_bag_of_words
from semdec.am_interface.whisper.token_tree import Node
from semdec.decode.options import SearchOptions
from semdec.decode.text.search import WordGroups, ungrouped
from semdec.decode.viterbi_outcome import Interval, ViterbiOutcome
from semdec.decode.whisper.differences import Transcript
from semdec.decode.whisper.openings import chunks_of
from semdec.decode.whisper.search import Sentence
from semdec.decode.whisper.spelling import Span
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.timing import attended_times, merged_times
from semdec.decode.whisper.word_graph import WordGraph
from semdec.nlu.meanings import NO_MEANING, Meaning
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import Times
from semdec.nlu.wording import Oddities
from semdec.results import Result
from semdec.symbols import Role

# What ranks sentences, beside Whisper's and G's costs. Whisper likes to stop early, so its cost of
# stopping counts extra, as does each phone by which a sentence departs from the transcript.
_END_WEIGHT = 1.5
_PHONE_COST = 1.0
_POSTERIOR_WEIGHT, _LEAST_POSTERIOR = 0.5, 0.01
_NO_FRAME_COST = 5.0
# Of its regret, for another spelling of the same sound. The rest still tells homophones apart.
_SPELLING_REBATE = 0.9


class Candidate(NamedTuple):
    result: Result
    """Before acceptance has judged it."""
    meaning: Meaning
    cost: float
    graph_cost: float
    findings: Findings
    groups: WordGroups
    times: Times
    non_words: frozenset[str] = frozenset()
    """Those of its words that no dictionary has."""
    follows_name: bool = False
    """One with no greeting or comma to show that it is a name."""

    @property
    def words(self) -> list[str]:
        return [word for group in self.groups for word in group]


@dataclass(frozen=True)
class Appraiser:
    """For one utterance."""

    task: Task
    root: Node
    transcript: Transcript
    presence: Presence
    window: Interval
    viterbi: ViterbiOutcome
    options: SearchOptions

    def candidate(self, sentence: Sentence, follows_name: bool) -> Candidate | None:
        """The frame is found as it is for typed words, since the search kept no labels."""
        task, options, viterbi = self.task, self.options, self.viterbi
        words, spans = sentence.progress.words, sentence.progress.spans
        path, path_cost = task.text.search.best_path(groups := ungrouped(words), options)
        if path_cost == math.inf:
            return None
        interpreter, nodes = task.interpreter, sentence.last.since(self.root)
        attended = attended_times(nodes, words, spans, self.window[0], self.transcript.loudness)
        times = merged_times(words, attended, viterbi.words, viterbi.times, self.window[1])
        checked = task.text.task_check.checked(path, options)
        result = interpreter.spoken_result(viterbi.result.id, checked, times, options.intents)
        meaning, reading = interpreter.meaning(path), read_path(path, task.language)
        if interpreter.is_learned and loses_to_bag_of_words(
            path_cost, groups, task.network.vocabulary, options.leniency
        ):
            result = refused(result, "out_of_scope")
        odd = interpreter.wording.oddities(reading) if interpreter.wording else Oddities()
        # Free text that stands alone would match any transcript, and crowd out the commands. And
        # the word before a fragment is its verb, not a name.
        if odd.lacks_carrier or (odd.starts_strangely and follows_name):
            return None
        is_value = [word.role is Role.VALUE for word in reading.words]
        # The search took such a word for free text, and would have refused it anywhere else.
        if interpreter.is_learned and not all(
            word in task.graph.own_words or (is_own and reading.has_free_text)
            for word, is_own in zip(words, is_value, strict=True)
        ):
            return None
        values = [span for span, is_own in zip(spans, is_value, strict=True) if is_own]
        differences, worst_regret, respelling = self.transcript.departure(nodes, values)
        # A learned G can mimic any word with its own small ones, as "unmute" with "on mute".
        is_respelled = any(d.heard and d.chosen and d.distance for d in differences)
        unheard = Counter(words) - Counter(self.transcript.words)
        if is_respelled and not odd.fillers.isdisjoint(unheard):
            return None
        findings = Findings(
            self.presence,
            differences,
            phones=len(task.sounds.phones(words)),
            worst_regret=worst_regret,
            posterior=viterbi.posteriors.get(meaning, 0.0),
            is_viterbi_result=viterbi.accepted is not None
            and _frame(viterbi.accepted) == _frame(result),
            surprise=_surprise(task.graph, words, is_value) if interpreter.is_learned else 0.0,
            has_free_text=reading.has_free_text,
        )
        # In free text the Viterbi search knows too few words to have a say.
        posterior = 0.0 if reading.has_free_text else findings.posterior
        cost = (
            sentence.cost
            - _SPELLING_REBATE * respelling
            - _END_WEIGHT * sentence.last.logs.item(-1)
            + _PHONE_COST * findings.distance
            # Free text is at no distance from any transcript, so it pays for Whisper's doubt.
            + reading.has_free_text * _cost_of_spans(nodes, values)
            - _POSTERIOR_WEIGHT * math.log(_LEAST_POSTERIOR + posterior)
            + _NO_FRAME_COST * odd.repeats_a_slot
            # An intent that is off must still win, or the nearest that is on would be accepted.
            + (_NO_FRAME_COST + findings.distance) * (result.reason not in (None, "intent_off"))
        )
        found = result, meaning, cost, sentence.progress.end_cost, findings, groups, times
        return Candidate(*found, follows_name=follows_name)

    def open_transcript(self, nodes: Sequence[Node], first: int) -> Candidate | None:
        """The transcript's own words from the chunk `first`, which may be no sentence of G.

        It has no frame yet. Nothing but Whisper vouches for its words, as in free text.
        """
        task, viterbi, groups, spans = self.task, self.viterbi, [], []
        for text, own in chunks_of(nodes[1:], task.vocabulary, task.language)[first:]:
            for written in task.text.written_words(text):
                groups.append(written.spoken)
                spans += [(own[0].depth - 1, own[-1].depth)] * len(written.spoken)
        if not (words := [word for group in groups for word in group]):
            return None
        attended = attended_times(nodes, words, spans, self.window[0], self.transcript.loudness)
        times = merged_times(words, attended, viterbi.words, viterbi.times, self.window[1])
        findings = Findings(
            self.presence, (), len(task.sounds.phones(words)), 0.0, 0.0, False, 0.0, True
        )
        result = Result(
            viterbi.result.id, "no_match", task.language.joined(words), reason="out_of_scope"
        )
        non_words = frozenset(filter(task.sounds.lacks, words))
        return Candidate(result, NO_MEANING, 0.0, 0.0, findings, groups, times, non_words)


def _cost_of_spans(nodes: Sequence[Node], spans: Sequence[Span]) -> float:
    depths = {depth for span in spans for depth in range(*span)}
    return -sum(node.logs.item(n.token) for node, n in pairwise(nodes) if node.depth in depths)


def _frame(result: Result) -> object:
    return result.intent, [(slot.name, slot.value) for slot in result.slots]


def _surprise(graph: WordGraph, words: Sequence[str], is_value: Sequence[bool]) -> float:
    costs = zip(graph.costs_of(words), is_value, strict=False)
    return max((cost for cost, is_in_value in costs if not is_in_value), default=0.0)
