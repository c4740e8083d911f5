"""Where a command may start: after a greeting, a name or polite words, and after nothing else."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from semdec.am_interface.whisper.token_tree import Node
from semdec.am_interface.whisper.vocabulary import Vocabulary
from semdec.languages.language import Language

_LONGEST_OPENING = 12


class Chunk(NamedTuple):
    """Text from one space to the next, and the nodes of its tokens."""

    text: str
    nodes: list[Node]


class Opening(NamedTuple):
    length: int
    """In chunks."""
    ends_in_name: bool = False
    """Whether it is a greeting, a name and a comma, as in "Hey Susan, ..."."""


def starts_chunk(token: bytes, before: bytes, language: Language) -> bool:
    """Returns whether a token starts a chunk. In a script without spaces, any character may."""
    if token.startswith(b" ") or language.has_spaces:
        return token.startswith(b" ")
    is_inside_character = 0x80 <= token[0] < 0xC0
    return not (is_inside_character or (before[-1:] + token[:1]).isascii())


def chunks_of(nodes: Sequence[Node], vocabulary: Vocabulary, language: Language) -> list[Chunk]:
    groups: list[list[Node]] = []
    tokens = vocabulary.tokens
    for node in nodes:
        if not groups or starts_chunk(tokens[node.token], tokens[groups[-1][-1].token], language):
            groups.append([])
        groups[-1].append(node)
    return [Chunk(vocabulary.text(n.token for n in group).strip(), group) for group in groups]


def openings(
    chunks: Sequence[str], language: Language, is_command_word: Callable[[str], bool]
) -> list[Opening]:
    """Returns the harmless beginnings of a transcript, from the empty one on."""
    small, numbers = language.small_words(), language.number_words()
    words = [" ".join(language.spoken_words(chunk)) for chunk in chunks[:_LONGEST_OPENING]]

    def may_be_name(n: int) -> bool:
        if n >= len(words) or is_command_word(words[n]):
            return False
        if small.names == "wake words":
            return words[n] in small.wake_words
        is_word = chunks[n].rstrip(",.!").isalpha() and words[n] not in numbers
        return is_word and words[n] not in small.never_names

    # Each is a length, whether a name has been said, and whether a greeting just has.
    found, waiting = {0: Opening(0)}, [(0, False, False)]
    for n, is_named, is_greeted in waiting:
        steps = []
        for stop in range(n + 1, len(words) + 1):
            phrase = tuple(" ".join(words[n:stop]).split())
            is_filler = stop == n + 1 and words[n] in small.anywhere
            if is_filler or phrase in small.greetings or phrase in small.openings:
                steps.append((Opening(stop), is_named, phrase in small.greetings))
        # Only a greeting or a comma shows that a word is a name, and not a misheard command's.
        if not is_named and may_be_name(n):
            is_marked = is_greeted or not chunks[n].isalpha() or words[n] in small.wake_words
            is_plain = is_greeted and chunks[n][0].isupper() and chunks[n][-1] == ","
            steps += [(Opening(n + 1, is_plain), True, False)] * is_marked
            # Whisper may write one unusual name as two words.
            if may_be_name(n + 1) and chunks[n + 1][0].isupper():
                steps += [(Opening(n + 2), True, False)] * (is_marked or chunks[n + 1][-1] == ",")
        for opening, *state in steps:
            found.setdefault(opening.length, opening)
            if (entry := (opening.length, state[0], state[1])) not in waiting:
                waiting.append(entry)
    return list(found.values())
