"""Damaging good files, and checking that a reader gives a result or our own error."""

import re
import resource
import signal
from contextlib import contextmanager, suppress

import psutil
from hypothesis import strategies as st

from semdec import SemdecError

_MOST_CPU_SECONDS = 60
_MOST_NEW_MEMORY = 2**30
# Repeats of repeats would otherwise reach gigabytes before any reader saw them.
_MOST_REPEATED_BYTES = 2**24
_NUMBERS = [b"0", b"-1", b"1e999", b"nan", b"2147483647", b"9" * 30, b"0.5"]
_WORDS = [
    n.to_bytes(4, order)
    for n in (0, 1, 2**24, 2**31 - 1, 2**31, 2**32 - 1, 0x7FC00000)
    for order in ("little", "big")
]
_MARKS = [bytes([mark]) for mark in b"\n\t \"'#$*+,-./:;<=>?@[\\]^{|}()~&!%\x00\xff"]


@st.composite
def damaged(draw, data, is_binary=False):
    """`data` after a few edits. In a binary file, they favour the header."""
    random = draw(st.randoms(use_true_random=True))
    for _ in range(random.choice([1, 1, 2, 4])):
        data = (_binary_edit if is_binary else _text_edit)(data, random)
    return data


def _text_edit(data, random):
    pieces = re.findall(rb"[\w.]+|\W", data) if random.random() < 0.8 else data.splitlines(True)
    if not pieces:
        return data
    first = random.randrange(len(pieces))
    own, other = pieces[first], random.choice(pieces)
    stop = random.choice([first + 1] * 12 + [first + 3, first + 10, len(pieces)])
    mark, number = random.choice(_MARKS), random.choice(_NUMBERS)
    many = own * min(500, 1 + _MOST_REPEATED_BYTES // len(own))
    new = random.choice([b"", own * 2, many, other, other + own, mark, mark + own, number])
    return b"".join([*pieces[:first], new, *pieces[stop:]])


def _binary_edit(data, random):
    at = random.randint(0, min(len(data), random.choice([32, 256, 4096, len(data)])))
    new = random.choice([random.choice(_WORDS), random.choice(_NUMBERS), random.randbytes(1)])
    replaced = random.choice([len(new)] * 6 + [0, 8, len(data)])
    return data[:at] + new + data[at + replaced :]


@contextmanager
def result_or_our_error():
    """Any other error gets out. A hang or a huge allocation becomes one."""

    def give_up(*_):
        raise AssertionError("the reader hangs")

    limits, handler = resource.getrlimit(resource.RLIMIT_AS), signal.signal(signal.SIGPROF, give_up)
    most = psutil.Process().memory_info().vms + _MOST_NEW_MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (most, limits[1]))
    signal.setitimer(signal.ITIMER_PROF, _MOST_CPU_SECONDS)
    try:
        with suppress(SemdecError):
            yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)
