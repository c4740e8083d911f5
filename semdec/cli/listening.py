"""Feeding a source to a stream, until it ends or the user presses Ctrl-C."""

from __future__ import annotations

import json
import signal
from collections.abc import Iterator
from contextlib import closing, suppress

from semdec.cli import output
from semdec.cli.live_line import LiveLine
from semdec.cli.sources import Chunk, Source
from semdec.decode.online.stream import Stream
from semdec.results import Event


def follow(source: Source, stream: Stream, as_json: bool) -> None:
    with _CtrlC() as ctrl_c:
        events = _events(ctrl_c.ends(source), stream)
        if as_json:
            output.print_lines(json.dumps(event.to_dict()) for event in events)
        else:
            with closing(LiveLine()) as line:
                for event in events:
                    line.show(event)
                    if event.result:
                        output.print_result(event.result, as_json=False)
    if ctrl_c.was_pressed and not source.is_live:
        raise KeyboardInterrupt  # the exit status must not say that the file was done


def _events(chunks: Iterator[Chunk], stream: Stream) -> Iterator[Event]:
    for chunk in chunks:
        yield from stream.feed(chunk)
    yield from stream.finish()


class _CtrlC:
    """A Ctrl-C handler. The first press ends the audio between chunks, and the second aborts."""

    def __init__(self) -> None:
        self.was_pressed = False
        self._is_waiting = False

    def __enter__(self) -> _CtrlC:
        self._earlier_handler = signal.signal(signal.SIGINT, self._on_press)
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGINT, self._earlier_handler)

    def ends(self, source: Source) -> Iterator[Chunk]:
        while (chunk := self._next_chunk(source)) is not None:
            yield chunk

    def _next_chunk(self, source: Source) -> Chunk | None:
        with suppress(KeyboardInterrupt):
            try:
                self._is_waiting = source.is_live
                return None if self.was_pressed else next(source.chunks, None)
            finally:
                self._is_waiting = False
        return None

    def _on_press(self, *_: object) -> None:
        is_second, self.was_pressed = self.was_pressed, True
        if is_second or self._is_waiting:
            raise KeyboardInterrupt
