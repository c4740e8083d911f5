"""Storing JSON that has arrays anywhere inside it."""

from __future__ import annotations

from typing import Any

import numpy as np

from semdec.files.stored.archive import Arrays

_ARRAY = "<stored array>"
"""The key of an object that stands for an array. No word has a space in it."""


def without_arrays(value: Any, arrays: Arrays) -> Any:
    """Returns the value as JSON, with references to its arrays, which are added to `arrays`."""
    if isinstance(value, np.ndarray):
        arrays[name := str(len(arrays))] = value
        return {_ARRAY: name}
    if isinstance(value, dict):
        return {key: without_arrays(part, arrays) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [without_arrays(part, arrays) for part in value]
    return value


def with_arrays(value: Any, arrays: Arrays) -> Any:
    if isinstance(value, dict):
        if _ARRAY in value:
            return arrays[value[_ARRAY]]
        return {key: with_arrays(part, arrays) for key, part in value.items()}
    return [with_arrays(part, arrays) for part in value] if isinstance(value, list) else value
