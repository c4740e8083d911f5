"""A beam search of G with Whisper's decoder, a token at a time."""

from __future__ import annotations

import codecs
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from semdec.am_interface.whisper.token_tree import Node, TokenTree
from semdec.am_interface.whisper.vocabulary import Vocabulary
from semdec.decode.whisper.beam.next_tokens import NextTokens, Tokens
from semdec.decode.whisper.beam.spelling import Progress, Speller
from semdec.decode.whisper.beam.word_graph import WordGraph
from semdec.decode.whisper.transcript.openings import starts_chunk
from semdec.languages.language import Language

GRAPH_WEIGHT = 0.3
"""The weight of G's costs, beside Whisper's log-probabilities."""

# Digits that do not fit G yet may do so when more are written: "9" on its way to "90".
_UNFINISHED_NUMBER_COST = 3.0
_MISSING_LETTER_COST = 1.2
_MOST_IN_FREE_TEXT = 3
_LONGEST_CHUNK = 48
_TOKENS_OF_A_KIND = 6
# Tokens that G does not propose are tried if they are this close to Whisper's own choice.
_NEARLY_BEST = 5.0
# A search ends with the sentences that it has so far after this many steps of spelling, for each
# hypothesis that it may keep and each token that the sound has room for.
_STEPS_A_TOKEN = 250


class Sentence(NamedTuple):
    """A whole path through G, and the tokens that spell it."""

    progress: Progress
    last: Node
    whisper_cost: float

    @property
    def cost(self) -> float:
        return self.whisper_cost + GRAPH_WEIGHT * self.progress.end_cost


@dataclass
class _Hypothesis:
    speller: Speller
    node: Node
    whisper_cost: float
    progress: Progress
    """How far the text before `chunk` has got through G."""
    chunk: bytes = b""
    """The text since the latest space or hyphen."""
    chunk_from: int = 0
    doubt: float = 0.0

    @property
    def cost(self) -> float:
        return self.whisper_cost + GRAPH_WEIGHT * self.progress.cost + self.doubt

    @property
    def key(self) -> tuple[object, ...]:
        """What hypotheses are merged by. It ignores case, and earlier punctuation."""
        progress = self.progress
        return progress.words, progress.letters, progress.closing, self.chunk.lower()

    @cached_property
    def text(self) -> str:
        return self.chunk.decode(errors="ignore")

    @cached_property
    def pending(self) -> bytes:
        """The first bytes of a character that is not whole yet."""
        decoder = codecs.getincrementaldecoder("utf-8")("ignore")
        decoder.decode(self.chunk)
        return decoder.getstate()[0]

    @cached_property
    def closed(self) -> list[Progress]:
        """The ways through G if the chunk ends here."""
        return self.speller.after(self.progress, self.text, (self.chunk_from, self.node.depth))

    @cached_property
    def inside(self) -> list[Progress]:
        """The ways through G if the chunk goes on, and so stands in the middle of a word."""
        return self.speller.inside(self.progress, self.text)


class Start(NamedTuple):
    """A node at which a command may start: the root, or the end of a greeting or the like."""

    node: Node
    whisper_cost: float
    graph_cost: float


class BeamSearch:
    def __init__(
        self,
        graph: WordGraph,
        next_tokens: NextTokens,
        speller: Speller,
        vocabulary: Vocabulary,
        language: Language,
        starts: Iterable[Start],
        width: int,
        beam: float,
        letters_heard: int,
    ) -> None:
        self._next_tokens, self._speller, self._vocabulary = next_tokens, speller, vocabulary
        self._language = language
        self._width, self._beam, self._end = width, beam, len(vocabulary.tokens)
        self._live = [
            _Hypothesis(
                speller, node, cost, Progress(graph.start, cost=graph_cost), b"", node.depth
            )
            for node, cost, graph_cost in starts
        ]
        self._letters_heard = letters_heard
        self.furthest = Progress(graph.start)
        """The first hypothesis to have the most words, whether or not they make a sentence."""
        self._least_costs: dict[tuple[object, ...], float] = {}
        self._sentences: dict[tuple[str, ...], Sentence] = {}

    @property
    def sentences(self) -> list[Sentence]:
        return sorted(self._sentences.values(), key=self._with_shortfall)

    def follow(self, nodes: Sequence[Node]) -> None:
        """Finds the sentences that these tokens spell, with no search. They must be scored."""
        starts, self._live = self._live, []
        for node, following in zip(nodes, [*nodes[1:], None], strict=True):
            self._live += [start for start in starts if start.node is node]
            if following:
                moved = (h for old in self._live for h in self._extended(old, following.token))
                self._live = self._best_of(sorted(moved, key=lambda h: h.cost), math.inf)
        for hypothesis in self._live:
            self._finish(hypothesis)
        self._live = []

    def run(self, tree: TokenTree, most_tokens: int) -> None:
        most_steps = self._speller.steps + _STEPS_A_TOKEN * self._width * most_tokens
        while self._live and self._speller.steps < most_steps:
            tree.score(hypothesis.node for hypothesis in self._live)
            self._step()
            self._live = [h for h in self._live if h.node.depth < most_tokens]

    def _step(self) -> None:
        for hypothesis in self._live:
            self._finish(hypothesis)
        moves = sorted(
            (old.cost - old.doubt - old.node.logs.item(token), number, token)
            for number, old in enumerate(self._live)
            for token in self._tokens_to_try(old)
        )
        cutoff = (
            min(map(self._with_shortfall, self._sentences.values()), default=math.inf) + self._beam
        )
        moved: list[_Hypothesis] = []
        in_free_text: Counter[tuple[int, ...]] = Counter()
        for cost, number, token in moves:
            if cost >= cutoff or len(moved) >= 3 * self._width:
                break
            for new in self._extended(self._live[number], token):
                if new.progress.frontier.takes_any_word and new.closed and not new.inside:
                    # Guesses at free text must leave room for the words that end it.
                    in_free_text[place := new.closed[0].frontier.states] += 1
                    if in_free_text[place] > _MOST_IN_FREE_TEXT:
                        continue
                moved.append(new)
                cutoff = min(cutoff, new.cost + self._beam)
        self._live = self._best_of(sorted(moved, key=lambda h: h.cost), cutoff)

    def _with_shortfall(self, sentence: Sentence) -> float:
        """Returns the cost plus a penalty for being shorter than the transcript. Whisper would
        rather stop than write a word that it did not catch, and that must not end the search."""
        shortfall = self._letters_heard - sum(map(len, sentence.progress.words))
        return sentence.cost + _MISSING_LETTER_COST * max(shortfall, 0)

    def _best_of(self, hypotheses: Iterable[_Hypothesis], cutoff: float) -> list[_Hypothesis]:
        kept: list[_Hypothesis] = []
        for new in hypotheses:
            if len(kept) < self._width and new.cost < min(
                cutoff, self._least_costs.get(new.key, cutoff)
            ):
                self._least_costs[new.key] = new.cost
                kept.append(new)
        return kept

    def _finish(self, hypothesis: _Hypothesis) -> None:
        cost = hypothesis.whisper_cost - hypothesis.node.logs.item(self._end)
        for progress in () if hypothesis.pending else hypothesis.closed:
            if len(progress.words) > len(self.furthest.words):
                self.furthest = progress
            new = Sentence(progress, hypothesis.node, cost)
            old = self._sentences.get(progress.words)
            if new.cost < (old.cost if old else math.inf):
                self._sentences[progress.words] = new

    def _tokens_to_try(self, hypothesis: _Hypothesis) -> set[int]:
        logs, next_tokens = hypothesis.node.logs, self._next_tokens
        kinds = [np.flatnonzero(logs[:-1] > logs[hypothesis.node.best] - _NEARLY_BEST)]
        chunk, pending = hypothesis.chunk, hypothesis.pending
        kinds += [next_tokens.continuing(p.frontier, p.letters, pending) for p in hypothesis.inside]
        whole = [progress for progress in hypothesis.closed if progress.closing is None]
        if pending or chunk.endswith((b"-", b"'")) or not self._language.has_spaces:
            kinds += [next_tokens.continuing(p.frontier, p.letters, pending) for p in whole]
        if not (pending or chunk.endswith(b"-")):
            kinds += [next_tokens.after_space(p.frontier, p.letters) for p in whole]
        if any(word.endswith("'") for progress in whole for word in progress.words[-1:]):
            kinds.append(self._vocabulary.apostrophe)
        if hypothesis.doubt or any(next_tokens.expects_number(p.frontier) for p in whole):
            kinds.append(self._vocabulary.numerals)
        if hypothesis.closed and hypothesis.text[-1:].isalnum():
            kinds.append(self._vocabulary.punctuation)

        def likeliest(tokens: Tokens) -> list[int]:
            if len(tokens) > _TOKENS_OF_A_KIND:
                tokens = tokens[
                    np.argpartition(logs[tokens], -_TOKENS_OF_A_KIND)[-_TOKENS_OF_A_KIND:]
                ]
            return list(tokens.tolist())

        return {token for tokens in kinds for token in likeliest(tokens)}

    def _extended(self, old: _Hypothesis, token: int) -> Iterator[_Hypothesis]:
        text, cost = self._vocabulary.tokens[token], old.whisper_cost - old.node.logs.item(token)
        # Alone, a hyphen is a minus sign.
        is_after_hyphen = old.chunk.endswith(b"-") and len(old.chunk) > 1
        if is_after_hyphen or starts_chunk(text, old.chunk, self._language):
            closed = () if old.pending else old.closed
            ways = [(progress, text.strip(), old.node.depth) for progress in closed]
        else:
            ways = [(old.progress, old.chunk + text, old.chunk_from)]
        for progress, chunk, first in ways:
            new = _Hypothesis(self._speller, old.node.after(token), cost, progress, chunk, first)
            if len(new.text) > _LONGEST_CHUNK:
                continue
            if new.inside or new.closed or self._speller.may_be_padding(new.text):
                yield new
            elif not new.text.isalpha() and self._next_tokens.expects_number(progress.frontier):
                new.doubt = _UNFINISHED_NUMBER_COST
                if any(map(str.isdigit, new.text)) or not any(map(str.isalpha, new.text)):
                    yield new
