"""Carrying a task's outcome, exception and warnings from one process to another."""

from __future__ import annotations

import logging
import threading
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from semdec.errors import SemdecError


class Message(NamedTuple):
    logger: str
    level: int
    text: str


class Reply(NamedTuple):
    outcome: Any
    error: Exception | None = None
    messages: tuple[Message, ...] = ()


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[Message] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.messages.append(Message(record.name, record.levelno, record.getMessage()))


def reply_from(work: Callable[[], object]) -> Reply:
    log, collector = logging.getLogger("semdec"), _Collector()
    log.addHandler(collector)
    try:
        return Reply(work(), None, tuple(collector.messages))
    except Exception as error:
        if not isinstance(error, SemdecError):  # pickling drops the traceback
            error.add_note(f"In the worker:\n{traceback.format_exc()}")
        return Reply(None, error, tuple(collector.messages))
    finally:
        log.removeHandler(collector)


class Relay:
    """Logs each message once, however many workers had it to say."""

    def __init__(self) -> None:
        self._said: set[Message] = set()

    def outcome_of(self, reply: Reply) -> Any:
        for message in reply.messages:
            if message not in self._said:
                self._said.add(message)
                logging.getLogger(message.logger).log(message.level, "%s", message.text)
        if reply.error:
            raise reply.error
        return reply.outcome
