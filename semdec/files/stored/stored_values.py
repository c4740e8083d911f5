"""Checks on what a stored file holds. Each raises ValueError, which its loader reports."""

from __future__ import annotations

from collections.abc import Callable
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import DTypeLike, NDArray

_Record = TypeVar("_Record")

LARGEST_NUMBER = 1e15
"""The bound on stored numbers. Its square still fits in single precision."""


def checked(value: Any, kind: Any, name: str) -> Any:
    """Returns a JSON value after checking its type, such as ``dict[str, list[float]]``."""
    if not _test_for(kind)(value):
        raise ValueError(f"{name} has the wrong type, or is out of range")
    return value


def checked_record(record: type[_Record], fields: Any) -> _Record:
    """Builds a dataclass from a JSON object, checking the type of each field."""
    kinds = get_type_hints(record)
    return record(**{name: checked(value, kinds[name], name) for name, value in fields.items()})


def checked_array(array: Any, dtype: DTypeLike, name: str, *shape: int | None) -> NDArray[Any]:
    """Returns the array after checking its type and shape. None allows any length on an axis."""
    if not (
        isinstance(array, np.ndarray)
        and (array.dtype, array.ndim) == (dtype, len(shape))
        and all(wanted in (None, found) for wanted, found in zip(shape, array.shape, strict=True))
    ):
        raise ValueError(f"{name} has the wrong type or size")
    return array


def checked_numbers(array: Any, dtype: DTypeLike, name: str, *shape: int | None) -> NDArray[Any]:
    numbers = checked_array(array, dtype, name, *shape)
    if not (np.abs(numbers) < LARGEST_NUMBER).all():
        raise ValueError(f"{name} holds NaN or a huge number")
    return numbers


def checked_indices(array: Any, stop: int, name: str, *shape: int | None) -> NDArray[np.int32]:
    indices = checked_array(array, np.int32, name, *shape)
    if not ((indices >= 0) & (indices < stop)).all():
        raise ValueError(f"{name} holds an index that is out of range")
    return indices


def _test_for(kind: Any) -> Callable[[Any], bool]:
    origin, tests = get_origin(kind), [_test_for(part) for part in get_args(kind)]
    if origin is UnionType:
        return lambda value: any(test(value) for test in tests)
    if origin is list:
        return lambda value: isinstance(value, list) and all(map(tests[0], value))
    if origin is dict:
        return lambda value: isinstance(value, dict) and all(map(tests[1], value.values()))
    if origin is tuple:
        return lambda value: (
            isinstance(value, list | tuple)
            and len(value) == len(tests)
            and all(test(part) for test, part in zip(tests, value, strict=True))
        )
    if kind in (int, float):
        return lambda value: type(value) in (int, kind) and abs(value) < LARGEST_NUMBER
    return lambda value: kind is Any or isinstance(value, kind)
