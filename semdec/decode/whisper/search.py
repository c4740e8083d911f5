"""The Whisper search, from its cheapest step to its dearest.

1. Write the open transcript, and count its repeated words. If it is as expected, stop.
2. Score the expected sentence. If it is nearly the transcript, stop.
3. Search G. If that finds nothing like the transcript, score the sentence that sounds most like it.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable
from itertools import pairwise

from semdec.acceptance.evidence import Presence
from semdec.am_interface.whisper.network import FRAME_SHIFT, LONGEST_INPUT
from semdec.am_interface.whisper.token_tree import Node, TokenTree
from semdec.audio.samples import Audio
from semdec.decode.proposals import Hint, Path, Proposal, unlabelled
from semdec.decode.text.typed import TypedSearch
from semdec.decode.whisper.beam.search import BeamSearch, Sentence, Start
from semdec.decode.whisper.beam.spelling import PADDING_COST, Speller
from semdec.decode.whisper.paths import PathMaker
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.transcript.counting import with_runs_counted
from semdec.decode.whisper.transcript.differences import Transcript
from semdec.decode.whisper.transcript.nearest import nearest_sentence
from semdec.decode.whisper.transcript.openings import chunks_of, openings
from semdec.decode.whisper.transcript.rewriting import rewritten
from semdec.decode.whisper.transcript.writing import transcribe
from semdec.decode.whisper.window import TooLong, Window, speech_window
from semdec.nlu.reading import read_path
from semdec.options import SearchOptions
from semdec.storage.parts import ModelParts

_WIDTH, _BEAM = 8, 12.0
_MOST_PATHS = 10
_MOST_TOKENS_A_SECOND, _SPARE_TOKENS = 8, 12
_FEWEST_TOKENS_A_SECOND = 2
"""A looping transcript keeps at least this many tokens for each second of loud sound."""
# A search hardly ever finds a better sentence than an expected one that has at least this
# probability, at most this distance from the transcript in phones, and at most this regret.
_SETTLED = (0.5, 1.5, 4.0), (0.95, 5.0, 6.0)
_NEAR_SHARE = 0.3
_TOO_LONG = f"the speech is longer than Whisper's {LONGEST_INPUT:g} s (`semdec listen` cuts it up)"


class WhisperSearch:
    """Threads may share one. Whisper is loaded when it is first needed."""

    def __init__(self, parts: ModelParts, typed: TypedSearch) -> None:
        self._parts, self._typed, self._loading = parts, typed, threading.Lock()
        self._task: Task | None = None

    def loaded(self) -> Task:
        with self._loading:
            self._task = self._task or Task(self._parts, self._typed)
        return self._task

    def propose(self, audio: Audio, options: SearchOptions, hint: Hint) -> Proposal:
        assert self._parts.whisper
        try:
            window = speech_window(
                audio, hint.interval, self._parts.whisper.network.settings.mel_bands
            )
        except TooLong:
            return Proposal([unlabelled(())], warning=_TOO_LONG)
        if window is None:
            return Proposal(transcript="")
        whisper = (task := self.loaded()).whisper
        encoded, opening = whisper.encode(window.energies), whisper.opening(task.language.code)
        with TokenTree(whisper, encoded, opening) as tree:
            return _Utterance(task, tree, window, hint, options).proposal()


class _Utterance:
    def __init__(
        self, task: Task, tree: TokenTree, window: Window, hint: Hint, options: SearchOptions
    ) -> None:
        self._task, self._tree, self._hint, self._options = task, tree, hint, options
        language, vocabulary, root = task.language, task.vocabulary, tree.root
        self._interval, loudness = window.interval, window.loudness()
        length = self._interval[1] - self._interval[0]
        most = root.depth + _SPARE_TOKENS + round(_MOST_TOKENS_A_SECOND * length)
        self._most_tokens = min(most, task.whisper.most_tokens)
        fewest = round(_FEWEST_TOKENS_A_SECOND * FRAME_SHIFT * loudness.sum())
        draft = f"{rewritten(hint.words, [], language)[0]}." if hint.words else ""
        written = transcribe(tree, vocabulary, draft, self._most_tokens, fewest).since(root)
        self._written = with_runs_counted(written, tree, task, window.samples, hint.words)
        chunks = chunks_of(self._written[1:], vocabulary, language)
        self._chunks = [chunk.text for chunk in chunks]
        self._openings = {
            chunks[opening.length - 1].nodes[-1] if opening.length else root: opening
            for opening in openings(self._chunks, language, self._is_command_word)
        }
        self._transcript = Transcript(self._written, task, loudness)
        self._maker = PathMaker(task, root, self._transcript, window.interval, options)
        self._paths: dict[tuple[str, ...], Path] = {}

    def proposal(self) -> Proposal:
        self._add(self._follow_tokens(self._written[-1]))
        if not self._is_as_expected():
            self._add(self._score([self._hint.words]))
        if not (self._is_as_expected() or self._is_the_transcript()):
            self._add(self._run_search(_WIDTH, _BEAM)[:_MOST_PATHS])
            if self._may_have_lost_the_way():
                self._add(self._score([nearest_sentence(self._transcript.words, self._task)]))
        paths = self._ranked()
        if (count := self._options.nbest) > 1:  # only now, so that a list cannot change the result
            wider = self._run_search(_WIDTH + count, _BEAM + self._options.lattice_beam)
            self._add(wider[: 4 * count])
        after_name = max(
            opening.length * opening.ends_in_name for opening in self._openings.values()
        )
        text = self._task.vocabulary.text(node.token for node in self._written[1:])
        return Proposal(
            paths,
            fallbacks=[self._maker.open_transcript(self._written, after_name)],
            listed=self._ranked() if count else (),
            interval=self._interval,
            transcript=" ".join(text.split()),
            presence=Presence(
                self._tree.no_speech, self._tree.description, self._transcript.log_probabilities
            ),
        )

    def _ranked(self) -> list[Path]:
        return sorted(self._paths.values(), key=lambda path: path.cost)

    def _is_as_expected(self) -> bool:
        """Returns whether the best path has the hint's meaning, and is close to the transcript."""
        expected = [path for path in self._ranked()[:1] if path.meaning == self._hint.meaning]
        return any(
            self._hint.probability >= probability
            and path.match.distance <= phones
            and path.match.worst_regret <= regret
            for path in expected
            if path.match
            for probability, phones, regret in _SETTLED
        )

    def _is_the_transcript(self) -> bool:
        """Returns whether the best path is just what Whisper wrote, so that none can beat it."""
        if not self._paths or (best := self._ranked()[0]).match is None or best.match.differences:
            return False
        # A learned G may take any words for free text, and so hide a command that was misheard.
        is_loose = (
            self._task.interpreter.is_learned and best.meaning.intent != self._hint.meaning.intent
        )
        return not (is_loose and read_path(best.symbols, self._task.language).has_free_text)

    def _may_have_lost_the_way(self) -> bool:
        """Returns whether a grammar's best sentence so far sounds quite unlike the transcript."""
        matches = [path.match for path in self._ranked()[:1] if path.match]
        is_near = any(match.distance <= _NEAR_SHARE * match.phones for match in matches)
        return not (is_near or self._task.interpreter.is_learned)

    def _is_command_word(self, word: str) -> bool:
        """Returns whether G lists the word, or it sounds like the hint's first word."""
        distance, *_ = self._task.sounds.nearest([word], self._hint.words[:1])
        return word in self._task.graph.listed_words or distance < 1

    def _new_search(self, width: int, beam: float) -> BeamSearch:
        task, letters = self._task, sum(map(len, self._transcript.words))
        starts = [
            Start(node, _cost_of(node.since(self._tree.root)), PADDING_COST * opening.length)
            for node, opening in self._openings.items()
        ]
        parts = task.graph, task.next_tokens, Speller(task.language), task.vocabulary
        return BeamSearch(*parts, task.language, starts, width, beam, letters)

    def _follow_tokens(self, last: Node) -> list[Sentence]:
        """Returns the sentences of G that these tokens spell."""
        (search := self._new_search(4 * _WIDTH, math.inf)).follow(last.since(self._tree.root))
        return search.sentences[:_MOST_PATHS]

    def _score(self, sentences: Iterable[tuple[str, ...]]) -> list[Sentence]:
        """Returns these sentences as Whisper would write them. It takes one pass of its decoder."""
        task = self._task
        ends = [
            self._tree.root.after(*task.vocabulary.encode(text))
            for words in sentences
            if words and words not in self._paths and sum(task.graph.costs_of(words)) < math.inf
            for text in rewritten(words, self._chunks, task.language)
        ]
        self._tree.score(ends := [node for node in ends if node.depth < task.whisper.most_tokens])
        return [sentence for last in ends for sentence in self._follow_tokens(last)[:2]]

    def _run_search(self, width: int, beam: float) -> list[Sentence]:
        (search := self._new_search(width, beam)).run(self._tree, self._most_tokens)
        if sentences := search.sentences:
            return sentences
        # Even a poor sentence shows which words were not understood.
        furthest = search.furthest
        return self._score([(*furthest.words, *self._task.graph.completion(furthest.frontier))])

    def _add(self, sentences: Iterable[Sentence]) -> None:
        for path in filter(None, map(self._maker.path, sentences)):
            if path.cost <= self._paths.setdefault(path.words, path).cost:
                self._paths[path.words] = path


def _cost_of(nodes: list[Node]) -> float:
    return -sum(node.logs.item(after.token) for node, after in pairwise(nodes))
