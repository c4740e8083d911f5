"""The open transcript: what Whisper writes when no network holds it back.

It is the greedy decode, found by speculation. The Viterbi search's words are fed to the decoder
as a draft, all in one pass, and only where Whisper would write something else does it need another.
"""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher

from semdec.am_interface.whisper.token_tree import Node, TokenTree
from semdec.am_interface.whisper.vocabulary import Vocabulary

_SHORTEST_DRAFT = 3
_LOOP_TOKENS, _SHORTEST_LOOP = 24, 8


def transcribe(
    tree: TokenTree, vocabulary: Vocabulary, draft: str, most_tokens: int, fewest_tokens: int = 0
) -> Node:
    """Returns the node of the last token. The draft changes only the time that this takes.

    Whisper may fall into a loop, and so may a speaker. A transcript that never ends is cut after
    the loop's first turn, or after `fewest_tokens` if the sound is too long for one turn.
    """
    node, end = tree.root, len(vocabulary.tokens)
    full_stop, question_mark = vocabulary.numbers[b"."], vocabulary.numbers[b"?"]
    tokens: list[int] = []
    reach, confirmed = most_tokens, 0
    while True:
        if not node.rows:
            guess = vocabulary.encode(_rest_of(draft, vocabulary.text(tokens)))
            guess = guess[: min(reach, most_tokens - node.depth - 1)] if draft else []
            # A draft ends in a full stop, but a request is as often written as a question.
            asked = [*guess[:-1], question_mark] if guess[-1:] == [full_stop] else []
            tree.score([node.after(*guess), node.after(*asked)])
            # A draft that keeps failing is not worth its rows.
            reach, confirmed = _SHORTEST_DRAFT + 2 * (len(tokens) - confirmed), len(tokens) + 1
        if node.best == end:
            return node
        if node.depth + 1 >= most_tokens or _is_looping(tokens):
            return node.since(tree.root)[
                min(max(_without_repeats(tokens), fewest_tokens), len(tokens))
            ]
        tokens.append(node.best)
        node = node.after(node.best)


def _rest_of(draft: str, written: str) -> str:
    """Returns the part of the draft that has yet to be written."""
    if not written:
        return draft
    if written[-1] in ".?!" and not written[-2:-1].isdigit():
        return ""
    plain = written.lower().replace("-", " ")
    blocks = SequenceMatcher(None, plain, draft.lower(), autojunk=False).get_matching_blocks()
    in_written, in_draft, size = next((b for b in reversed(blocks) if b.size >= 3), (0, 0, 0))
    if unmatched := len(plain[in_written + size :].rstrip(",")):
        place = draft.find(" ", in_draft + size + max(unmatched - 2, 1))
        return draft[place:] if place >= 0 else draft[-1:]
    rest = draft[in_draft + size :]
    return rest.lstrip() if written.endswith("-") else rest


def _is_looping(tokens: Sequence[int]) -> bool:
    """Returns whether the latest tokens have all been written before, in that order."""
    last = tokens[-_LOOP_TOKENS:]
    starts = range(len(tokens) - _LOOP_TOKENS)
    return any(tokens[n] == last[0] and tokens[n : n + _LOOP_TOKENS] == last for n in starts)


def _without_repeats(tokens: Sequence[int]) -> int:
    """Returns where to cut a transcript that never ended: after the first turn of any loop."""
    for period in range(1, len(tokens) // 2 + 1):
        start = len(tokens) - period
        while start and tokens[start - 1] == tokens[start - 1 + period]:
            start -= 1
        if len(tokens) - start >= max(2 * period, _SHORTEST_LOOP):
            return start + period
    return len(tokens)
