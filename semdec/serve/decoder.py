"""The open streams of one worker. Run as a program, it reads its calls from standard input."""

from __future__ import annotations

import logging
import os
import pickle
import sys
from contextlib import suppress
from typing import Any, BinaryIO

from semdec.decode.online.stream import Stream
from semdec.errors import SemdecError
from semdec.results import Event
from semdec.serve.pcm import Block
from semdec.serve.service import Service


class Decoder:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._streams: dict[int, Stream] = {}

    def warm_up(self) -> None:
        self._service.warm_up_speech()

    def open(self, key: int, sample_rate: int, vad_sensitivity: str) -> None:
        self._streams[key] = self._service.stream(sample_rate, vad_sensitivity)

    def feed(self, key: int, block: Block) -> list[Event]:
        return self._streams[key].feed(block)

    def finish(self, key: int, block: Block) -> list[Event]:
        return self.feed(key, block) + self._streams[key].finish()

    def close(self, key: int) -> None:
        self._streams.pop(key, None)


def _answer_calls(calls: BinaryIO, replies: BinaryIO) -> None:
    """Answers pickled calls. Only the server writes them, so no client's bytes are unpickled."""
    decoder = Decoder(pickle.load(calls))
    while True:
        method, arguments = pickle.load(calls)
        reply: Any
        try:
            reply = getattr(decoder, method)(*arguments)
        except SemdecError as error:
            reply = error
        except Exception as error:  # the other streams go on
            reply = RuntimeError(repr(error))
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    logging.basicConfig(format="semdec: warning: %(message)s")
    with (
        suppress(EOFError, BrokenPipeError, pickle.UnpicklingError),  # the server has gone
        os.fdopen(os.dup(1), "wb") as private_stdout,
    ):
        os.dup2(2, 1)  # what a native library prints must not pass for a reply
        _answer_calls(sys.stdin.buffer, private_stdout)
