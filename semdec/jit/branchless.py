"""Functions for kernels that neither branch nor call, so that LLVM vectorises loops over them."""

from __future__ import annotations

import math

import numpy as np

from semdec.jit.kernels import inlined

_F = np.float32
_LN_2 = math.log(2)
_MANTISSA_BITS, _EXPONENT_BIAS = 23, 127
_BITS_OF_ROOT_HALF = int(_F(math.sqrt(0.5)).view(np.int32))


@inlined
def exp(x: np.float32) -> np.float32:
    """Returns e**x to six digits, for x from -87 to 0."""
    halvings = np.int32(x * _F(-1 / _LN_2) + _F(0.5))
    y = x + _F(halvings) * _F(_LN_2)
    tail = _F(1 / 6) + y * (_F(1 / 24) + y * (_F(1 / 120) + y * _F(1 / 720)))
    series = _F(1) + y * (_F(1) + y * (_F(1 / 2) + y * tail))
    return series * np.int32((_EXPONENT_BIAS - halvings) << _MANTISSA_BITS).view(_F)


@inlined
def log(x: np.float32) -> np.float32:
    """Returns ln x to five decimal places, for x that is positive and not subnormal."""
    bits = _F(x).view(np.int32)
    doublings = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS)
    near_one = np.int32(bits - (doublings << _MANTISSA_BITS)).view(_F)
    y = (near_one - _F(1)) / (near_one + _F(1))
    return _F(doublings) * _F(_LN_2) + y * (_F(2) + y * y * (_F(2 / 3) + y * y * _F(2 / 5)))
