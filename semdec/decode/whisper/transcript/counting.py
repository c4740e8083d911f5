"""Counting a word that is said several times over, as in "five five five five".

Whisper cannot: it often writes one too many or too few, and is as sure as ever. A forced alignment
gives every word its own stretch of sound, and so can.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, groupby, islice, pairwise, product

from semdec.am_interface.sphinx.rough_alignment import RoughAligner, can_align
from semdec.am_interface.whisper.token_tree import Node, TokenTree
from semdec.audio.samples import Samples
from semdec.decode.whisper.task import Task
from semdec.decode.whisper.transcript.openings import chunks_of
from semdec.decode.whisper.transcript.rewriting import rewritten
from semdec.languages.language import Phones

Words = tuple[str, ...]

_SHORTEST_RUN = 3
_WORD_COST = 8.0
"""In nats. Without it, a noise beside a run would fit one more word better than silence."""
_LEAST_GAIN = 5.0
"""In nats: how much better another count must fit, to overrule Whisper's."""
_MOST_WORDS, _MOST_READINGS = 80, 16


def with_runs_counted(
    written: list[Node], tree: TokenTree, task: Task, samples: Samples, expected: Words
) -> list[Node]:
    """Returns the transcript's nodes, or new ones if the sound has other counts of its words.

    `expected` may have a sound twice that Whisper wrote once, as in "lamp two to fifty".
    """
    language, vocabulary = task.language, task.vocabulary
    chunks = [chunk.text for chunk in chunks_of(written[1:], vocabulary, language)]
    if not (words := _recounted(chunks, task, samples, expected)):
        return written
    tokens = vocabulary.encode(rewritten(words, chunks, language)[0])
    if (last := tree.root.after(*tokens)).depth >= task.whisper.most_tokens:
        return written
    tree.score([last])
    nodes = last.since(tree.root)
    # From here on, it is as if Whisper had written this.
    for node, token in zip(nodes, [*tokens, len(vocabulary.tokens)], strict=True):
        node.logs[token], node.best = node.logs[node.best], token
    return nodes


def _recounted(
    chunks: Sequence[str], task: Task, samples: Samples, expected: Words
) -> Words | None:
    """Returns the words that fit the sound best, if no reading of the chunks has them."""
    language = task.language
    digits = {word for digit in "0123456789" for word in language.spoken_words(digit)}
    readings = [language.readings(chunk) or [()] for chunk in chunks]
    singly = [min(ways, key=lambda way: len({*way} - digits)) for ways in readings]
    words = tuple(chain(*singly))
    phones = cache(lambda word: task.sounds.phones([word]))
    runs = [word for word, run in groupby(words) if len([*run]) >= _SHORTEST_RUN]
    pairs = sorted({pair for pair in pairwise(expected) if phones(pair[0]) == phones(pair[1])})
    runs += [word for word, _ in pairs]
    if len(words) > _MOST_WORDS or not any(can_align(phones(word)) for word in runs):
        return None
    aligner = cache(lambda: RoughAligner(samples))

    @cache
    def score(words: Words) -> float:
        return aligner().score([*map(phones, words)]) - _WORD_COST * len(words)

    def best_count(first: Words) -> Words:
        words = first
        for _ in range(_MOST_WORDS):
            others = [*_with_one_more_or_less(words), *_with_a_repeat(words, pairs, phones)]
            if not others or score(nearest := max(others, key=score)) <= score(words):
                break
            words = nearest
        return words if words != first and score(words) > score(first) + _LEAST_GAIN else first

    # "1000" may have been said as "one thousand", or with "oh".
    swaps = ((n, way) for n, ways in enumerate(readings) for way in ways if way != singly[n])
    ways = [words]
    ways += (
        tuple(chain(*singly[:n], way, *singly[n + 1 :])) for n, way in islice(swaps, _MOST_READINGS)
    )
    if (counted := [*map(best_count, ways)]) == ways:
        return None
    return None if (best := max(counted, key=score)) in ways else best


def _with_a_repeat(
    words: Words, pairs: Sequence[Words], phones: Callable[[str], Phones]
) -> Iterator[Words]:
    """Yields the words with one of the pairs in place of a lone word of the same sound."""
    sounds = [(), *map(phones, words), ()]
    for pair, n in product(pairs, range(len(words))):
        if sounds[n] != sounds[n + 1] == phones(pair[0]) != sounds[n + 2]:
            yield (*words[:n], *pair, *words[n + 1 :])


def _with_one_more_or_less(words: Words) -> list[Words]:
    found, first = [], 0
    for word, run in groupby(words):
        length = len([*run])
        if length >= _SHORTEST_RUN:
            found.append((*words[:first], word, *words[first:]))
        if length > _SHORTEST_RUN:
            found.append((*words[:first], *words[first + 1 :]))
        first += length
    return found
