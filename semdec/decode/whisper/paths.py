"""From the tokens that Whisper scored to a labelled path, with its times, cost and measurements."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from semdec.acceptance.evidence import TranscriptMatch
from semdec.am_interface.whisper.token_tree import Node
from semdec.decode.proposals import Path
from semdec.decode.whisper.beam.search import Sentence
from semdec.decode.whisper.beam.spelling import Span
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.timing import attended_times, merged_times
from semdec.decode.whisper.transcript.differences import Transcript
from semdec.decode.whisper.transcript.openings import chunks_of
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import WordGroup
from semdec.options import SearchOptions
from semdec.results import Interval
from semdec.symbols import Role

_END_WEIGHT = 1.5
"""Whisper likes to stop early, so its cost of stopping counts this much extra."""
_PHONE_COST = 1.0
"""The cost of each phone by which a sentence differs from the transcript."""
_SPELLING_REBATE = 0.9
"""The share of its regret that another spelling gets back. The rest tells homophones apart."""


@dataclass(frozen=True)
class PathMaker:
    """Makes labelled paths of the sentences that the beam search finds in one utterance."""

    task: Task
    root: Node
    transcript: Transcript
    window: Interval
    options: SearchOptions

    def path(self, sentence: Sentence) -> Path | None:
        """Returns the sentence with G's best labels for its words, or None if G has none."""
        task, words, spans = self.task, sentence.progress.words, sentence.progress.spans
        if sentence.cost == math.inf:
            return None
        nodes = sentence.last.since(self.root)
        placed = zip(words, self._times(nodes, words, spans), spans, strict=True)
        groups = [WordGroup((w,), (t,), numeral=self._numeral(nodes, s)) for w, t, s in placed]
        path = task.typed.path(groups, self.options)
        reading, is_learned = read_path(path.symbols, task.language), task.interpreter.is_learned
        in_values = [word.role is Role.VALUE for word in reading.words]
        # The beam search took a word that G lacks for free text, so these labels must too.
        has_unknown_word = is_learned and any(
            word not in task.graph.listed_words and not (in_value and reading.has_free_text)
            for word, in_value in zip(words, in_values, strict=True)
        )
        if has_unknown_word or not path.is_whole:
            return None
        values = [
            (w.name, span)
            for w, span in zip(reading.words, spans, strict=True)
            if w.role is Role.VALUE
        ]
        differences, worst_regret, respelling = self.transcript.departure(nodes, values)
        costs = zip(task.graph.costs_of(words), in_values, strict=False) if is_learned else ()
        surprise = max((cost for cost, in_value in costs if not in_value), default=0.0)
        match = TranscriptMatch(differences, len(task.sounds.phones(words)), worst_regret, surprise)
        cost = (
            sentence.cost
            - _SPELLING_REBATE * respelling
            - _END_WEIGHT * sentence.last.logs.item(-1)
            + _PHONE_COST * match.distance
            # Free text is at no distance from any transcript, so it pays for Whisper's doubt.
            + reading.has_free_text * _cost_of_spans(nodes, [span for _, span in values])
        )
        return path._replace(cost=cost, graph_cost=sentence.progress.end_cost, match=match)

    def open_transcript(self, nodes: Sequence[Node], first_chunk: int) -> Path:
        """Returns G's best path for the transcript's own words, as if they had been typed."""
        task, spans = self.task, []
        spoken: list[tuple[tuple[str, ...], int | None]] = []
        for text, tokens in chunks_of(nodes[1:], task.vocabulary, task.language)[first_chunk:]:
            for written in task.typed.written_words(text):
                spoken.append(
                    (written.spoken, len(spoken) if text[written.start].isdigit() else None)
                )
                spans += [(tokens[0].depth - 1, tokens[-1].depth)] * len(written.spoken)
        words = [word for group, _ in spoken for word in group]
        times = iter(self._times(nodes, words, spans) if words else ())
        groups = [WordGroup(g, tuple(islice(times, len(g))), numeral=n) for g, n in spoken]
        match = TranscriptMatch((), len(task.sounds.phones(words)), is_open=True)
        return task.typed.path(groups, self.options)._replace(match=match)

    def _numeral(self, nodes: Sequence[Node], span: Span) -> int | None:
        """Returns the first token's depth, if these tokens start with a digit."""
        tokens = (node.token for node in nodes if span[0] < node.depth <= span[1])
        return span[0] if self.task.vocabulary.text(tokens).lstrip()[:1].isdigit() else None

    def _times(
        self, nodes: Sequence[Node], words: Sequence[str], spans: Sequence[Span]
    ) -> list[Interval]:
        start, end = self.window
        attended = attended_times(nodes, words, spans, start, self.transcript.loudness)
        return merged_times(words, attended, (), (), end)


def _cost_of_spans(nodes: Sequence[Node], spans: Sequence[Span]) -> float:
    depths = {depth for span in spans for depth in range(*span)}
    return -sum(node.logs.item(n.token) for node, n in pairwise(nodes) if node.depth in depths)
