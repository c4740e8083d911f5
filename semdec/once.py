"""Warnings that every input of a batch would otherwise repeat."""

from __future__ import annotations

import logging
from functools import cache


@cache
def warn_once(log: logging.Logger, message: str) -> None:
    log.warning("%s", message)


def forget_warnings() -> None:
    """For a process that goes on to serve someone who has not heard them."""
    warn_once.cache_clear()
