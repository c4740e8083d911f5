"""How numba kernels are compiled and cached."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.runtime import rtsys
from numpy.typing import NDArray

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, and cache the machine code wherever numba can write."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """For one that makes and returns no array. Its calls then count no references to them."""
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A piece of other kernels, which it becomes part of. It may fuse multiplies with adds."""
    return _compiled(function, _nrt=False, forceinline=True, fastmath={"contract"})


def _compiled(function: Function, **options: object) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # neither the package nor the user's cache folder is writable
        compiled.enable_caching()
        _load_lightly(compiled)
    return cast(Function, compiled)


def _load_lightly(compiled: Any) -> None:
    """numba imports its whole compiler before it reads its cache, which is half of a short run.

    Machine code needs only the run time. With a numba whose insides differ, this does nothing.
    """
    if not (load := getattr(getattr(compiled, "_cache", None), "_load_overload", None)):
        return

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return load(signature, context)

    compiled._cache.load_overload = load_overload


@kernel
def with_room(records: NDArray[Any], needed: int) -> NDArray[Any]:
    """For a list that a kernel adds to: the same array, or a longer copy."""
    if needed <= len(records):
        return records
    larger = np.empty(2 * needed, records.dtype)
    for n in range(len(records)):
        larger[n] = records[n]
    return larger


class _FirstCompileNotice(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("semdec.") and not self.announced:
            self.announced = True
            log.info("compiling kernels for this machine; later runs skip this wait")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _FirstCompileNotice())
