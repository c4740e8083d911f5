"""How numba kernels are compiled and cached."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])

IS_COMPILING = not numba.config.DISABLE_JIT
"""False under NUMBA_DISABLE_JIT=1, when kernels run as plain Python, slowly, for debugging.

There, a Python float times a float32 is a float32, where numba makes it a float64, and a Python
int does not wrap round. Use numpy scalars in kernels wherever that matters.
"""


class _FirstCompileNotice(event.Listener):  # type: ignore[misc]
    announced = is_cached = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("semdec.") and not self.announced:
            self.announced = True
            log.info("compiling kernels for this machine; later runs skip this wait")

    def on_end(self, ended: Any) -> None:
        pass


_NOTICE = _FirstCompileNotice()
event.register("numba:compile", _NOTICE)


def kernel(function: Function) -> Function:
    """Compile on first call, and cache the machine code wherever numba can write."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel without reference counting, so cheaper to call. It may not create an array."""
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A lean kernel that is inlined into its callers, and may use fused multiply-adds."""
    return _compiled(function, _nrt=False, forceinline=True, fastmath={"contract"})


def _compiled(function: Function, **options: object) -> Function:
    if not IS_COMPILING:
        # Machine code lets integers wrap round and floats overflow in silence, and hashes need it.
        return np.errstate(all="ignore")(function)
    options |= {"nogil": True, "error_model": "numpy"}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # neither the package nor the user's cache folder is writable
        compiled.enable_caching()
        _NOTICE.is_cached = True
    with suppress(AttributeError):  # this numba keeps its cache in another way
        _load_lightly(compiled._cache)
    return cast(Function, compiled)


def _load_lightly(cache: Any) -> None:
    """Make a kernel's cache load machine code without importing numba's whole compiler first.

    That import is half of a short run, and machine code needs only numba's run time. The short
    cut goes through private parts of numba, so if it fails in any way, numba's own loader is used.
    """
    usual_load = cache.load_overload

    def load_overload(*arguments: Any, **keywords: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            signature, context = arguments
            rtsys.initialize(context)
            return cache._load_overload(signature, context, **keywords)
        except Exception as error:
            log.debug("loading a kernel in numba's own way, after %r", error)
            return usual_load(*arguments, **keywords)

    cache.load_overload = load_overload


def has_filled_cache() -> bool:
    """Whether this process has compiled a kernel that later ones will find."""
    return _NOTICE.announced and _NOTICE.is_cached


@kernel
def with_room(records: NDArray[Any], needed: int) -> NDArray[Any]:
    """Grow an array that a kernel appends to. Returns it as it is, or a longer copy."""
    if needed <= len(records):
        return records
    larger = np.empty(2 * needed, records.dtype)
    for n in range(len(records)):
        larger[n] = records[n]
    return larger
