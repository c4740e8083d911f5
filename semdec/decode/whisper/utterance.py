"""Whisper's work on one utterance, from the cheapest step to the dearest.

1. Write the open transcript. If it is a sentence of G that the Viterbi search supports, stop.
2. Score the Viterbi search's own sentence. If it is all but the transcript, stop.
3. Search G.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from semdec.acceptance.evidence import Presence
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.am_interface.whisper.network import FRAME_SHIFT
from semdec.am_interface.whisper.token_tree import Node, TokenTree
from semdec.decode.options import SearchOptions
from semdec.decode.viterbi_outcome import ViterbiOutcome
from semdec.decode.whisper.candidates import Appraiser, Candidate
from semdec.decode.whisper.differences import Transcript
from semdec.decode.whisper.openings import chunks_of, openings
from semdec.decode.whisper.rewriting import rewritten
from semdec.decode.whisper.search import BeamSearch, Sentence, Start
from semdec.decode.whisper.spelling import PADDING_COST, Speller
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.transcript import transcribe
from semdec.decode.whisper.window import Window

_WIDTH, _BEAM = 8, 12.0
_MOST_RANKED = 10
LEAST_LEAD = 0.01
_MISSPELLING = 1.0
"""In phones."""
_TELLING_PHONES = 5
"""A shorter word, such as "end", sounds like too many others."""
_TOKENS_A_SECOND, _SPARE_TOKENS = 8, 12
_FEWEST_TOKENS_A_SECOND = 2
"""In a second of loud sound."""
# A search all but never finds a better sentence than one with at least this Viterbi posterior, and
# at most this distance from the transcript and this regret.
_SETTLED = (0.5, 1.5, 4.0), (0.95, 5.0, 6.0)


class Heard(NamedTuple):
    transcript: str
    presence: Presence
    candidates: list[Candidate]
    """Best first."""
    open: Candidate | None = None
    """The transcript itself, after any greeting or name."""
    doubtful_verb: str | None = None
    """One that it may have the opposite of, as "and lock" may have been "unlock"."""
    near_undoing: str | None = None
    """Its first word, if that is like one that undoes, as "council" may have been "cancel"."""


def hear(task: Task, window: Window, viterbi: ViterbiOutcome, options: SearchOptions) -> Heard:
    whisper = task.whisper
    encoded, opening = whisper.encode(window.energies), whisper.opening(task.language.code)
    with TokenTree(whisper, encoded, opening) as tree:
        return _Utterance(task, tree, window, viterbi, options).heard()


class _Utterance:
    def __init__(
        self,
        task: Task,
        tree: TokenTree,
        window: Window,
        viterbi: ViterbiOutcome,
        options: SearchOptions,
    ) -> None:
        self._task, self._tree, self._viterbi, self._options = task, tree, viterbi, options
        language, vocabulary, root = task.language, task.vocabulary, tree.root
        start, end = window.interval
        most = root.depth + _SPARE_TOKENS + round(_TOKENS_A_SECOND * (end - start))
        self._most_tokens = min(most, task.whisper.most_tokens)
        loudness = window.loudness()
        fewest = round(_FEWEST_TOKENS_A_SECOND * FRAME_SHIFT * loudness.sum())
        draft = f"{rewritten(viterbi.words, [], language)[0]}." if viterbi.words else ""
        self._last = transcribe(tree, vocabulary, draft, self._most_tokens, fewest)
        chunks = chunks_of(self._last.since(root)[1:], vocabulary, language)
        self._chunks = [chunk.text for chunk in chunks]
        self._openings = {
            chunks[opening.length - 1].nodes[-1] if opening.length else root: opening
            for opening in openings(self._chunks, language, self._is_own, vocabulary)
        }
        self._transcript = Transcript(self._last.since(root), task, loudness)
        self._presence = Presence(
            tree.no_speech,
            tree.description,
            self._transcript.log_probabilities,
            viterbi.voice,
            viterbi.accepted is not None,
        )
        self._appraiser = Appraiser(
            task, root, self._transcript, self._presence, window.interval, viterbi, options
        )
        self._found: dict[tuple[str, ...], Candidate] = {}

    def heard(self) -> Heard:
        self._add(self._followed(self._last))
        if not self._is_settled(is_viterbi_scored=False):
            self._add(self._scored([self._viterbi.words]))
        if not self._is_settled(is_viterbi_scored=True):
            self._add(self._searched(_WIDTH, _BEAM)[:_MOST_RANKED])
        self._drop_a_false_name()
        names = [own.length for own in self._openings.values() if own.ends_in_marked_name]
        as_heard = self._appraiser.open_transcript(
            self._last.since(self._tree.root), max(names, default=0)
        )
        verb = self._task.language.doubtful_verb(self._transcript.words)
        text = self._task.vocabulary.text(n.token for n in self._last.since(self._tree.root)[1:])
        text = " ".join(text.split())
        heard = Heard(text, self._presence, [], as_heard, verb, self._near_undoing())
        if not (ranked := self._ranked()):
            return heard
        best = self._as_it_was_said(ranked)
        if (count := self._options.nbest) > 1:  # only now, so that a list cannot change the result
            listed = self._viterbi.result.nbest or ()
            self._add(self._scored(self._task.language.unjoined(e.result.text) for e in listed))
            wider = self._searched(_WIDTH + count, _BEAM + self._options.lattice_beam)
            self._add(wider[: 4 * count])
        others = [
            other._replace(cost=max(other.cost, best.cost + LEAST_LEAD))
            for other in self._ranked()
            if other.result.text != best.result.text
        ]
        lead = next((c.cost - best.cost for c in ranked if c.meaning != best.meaning), math.inf)
        best = best._replace(findings=best.findings._replace(lead=lead))
        return heard._replace(candidates=[best, *others])

    def _is_own(self, word: str) -> bool:
        """Whether it is one of G's, if only misspelled, and so no name before the command."""
        distance, *_ = self._task.sounds.nearest([word], self._viterbi.words[:1])
        return word in self._task.graph.own_words or distance < _MISSPELLING

    def _near_undoing(self) -> str | None:
        language, sounds = self._task.language, self._task.sounds
        undoing = language.phrasing().undoing
        for opening in self._openings.values():
            for first in language.spoken_words(" ".join(self._chunks[opening.length :][:1]))[:1]:
                if first in self._task.graph.own_words:
                    continue
                if language.stem(first) in map(language.stem, undoing):
                    continue
                ways = (sounds.nearest([first], [word]) for word in undoing)
                if any(far < _MISSPELLING and len(own) >= _TELLING_PHONES for far, _, own in ways):
                    return first
        return None

    def _drop_a_false_name(self) -> None:
        """In "Ventry lamp off", one would turn a command for the pantry into one for the house."""
        ranked = self._ranked()
        if not (ranked and ranked[0].follows_name):
            return
        if any(
            d.is_first and d.chosen and d.distance < THRESHOLDS.misheard_share * d.heard_phones
            for own in ranked
            if not own.follows_name and own.meaning != ranked[0].meaning
            for d in own.findings.differences
        ):
            self._openings = {n: o for n, o in self._openings.items() if not o.ends_in_bare_name}
            self._found = {words: c for words, c in self._found.items() if not c.follows_name}

    def _as_it_was_said(self, ranked: Sequence[Candidate]) -> Candidate:
        """The first, but in the Viterbi search's words where Whisper cannot tell the difference.

        "1200" does not show how it was read, and "dim" is all but "in".
        """
        first, words = ranked[0], self._viterbi.words
        distance, *_ = self._task.sounds.nearest(first.words, words)
        if first.findings.is_viterbi_result and 0 < distance < _MISSPELLING:
            self._add(self._scored([words]))
            if (own := self._found.get(words)) and own.meaning == first.meaning:
                return own._replace(cost=first.cost, findings=first.findings)
        alike = (
            c
            for c in ranked
            if (c.meaning, c.findings.distance) == (first.meaning, first.findings.distance)
        )
        said = max(alike, key=lambda c: SequenceMatcher(None, c.words, words).ratio())
        return said._replace(cost=first.cost)

    def _ranked(self) -> list[Candidate]:
        return sorted(self._found.values(), key=lambda candidate: candidate.cost)

    def _is_settled(self, is_viterbi_scored: bool) -> bool:
        if not self._found:
            return False
        found = self._ranked()[0].findings
        if (found.has_free_text or self._task.is_alone) and not found.differences:
            # What looks like a name may be the command's first word, misheard.
            has_name = any(own.ends_in_bare_name for own in self._openings.values())
            return is_viterbi_scored and not has_name
        return any(
            found.posterior >= posterior
            and found.distance <= phones
            and found.worst_regret <= regret
            for posterior, phones, regret in _SETTLED
        )

    def _search(self, width: int, beam: float) -> BeamSearch:
        task, letters = self._task, sum(map(len, self._transcript.words))
        starts = [
            Start(node, _cost_of(node.since(self._tree.root)), PADDING_COST * opening.length)
            for node, opening in self._openings.items()
        ]
        parts = task.graph, task.proposals, Speller(task.language), task.vocabulary
        return BeamSearch(*parts, task.language, starts, width, beam, letters)

    def _followed(self, last: Node) -> list[Sentence]:
        """The sentences of G that these tokens spell."""
        (search := self._search(4 * _WIDTH, math.inf)).follow(last.since(self._tree.root))
        return search.sentences[:_MOST_RANKED]

    def _scored(self, sentences: Iterable[tuple[str, ...]]) -> list[Sentence]:
        task = self._task
        ends = [
            self._tree.root.after(*task.vocabulary.encode(text))
            for words in sentences
            if words and words not in self._found and sum(task.graph.costs_of(words)) < math.inf
            for text in rewritten(words, self._chunks, task.language)
        ]
        self._tree.score(ends := [node for node in ends if node.depth < task.whisper.most_tokens])
        return [sentence for last in ends for sentence in self._followed(last)[:2]]

    def _searched(self, width: int, beam: float) -> list[Sentence]:
        (search := self._search(width, beam)).run(self._tree, self._most_tokens)
        if sentences := search.sentences:
            return sentences
        # Even a poor sentence shows which words were not understood.
        furthest = search.furthest
        return self._scored([(*furthest.words, *self._task.graph.completion(furthest.frontier))])

    def _add(self, sentences: Iterable[Sentence]) -> None:
        after_names = [node.depth for node, own in self._openings.items() if own.ends_in_bare_name]
        for sentence in sentences:
            if sentence.cost == math.inf:
                continue
            follows_name = any(first in after_names for first, _ in sentence.progress.spans[:1])
            if not (new := self._appraiser.candidate(sentence, follows_name)):
                continue
            # In "decaf latte", the word before the value is no name.
            if follows_name and any(word.label for word in new.result.words[:1]):
                continue
            if new.cost <= self._found.setdefault(sentence.progress.words, new).cost:
                self._found[sentence.progress.words] = new


def _cost_of(nodes: Sequence[Node]) -> float:
    return -sum(node.logs.item(after.token) for node, after in pairwise(nodes))
