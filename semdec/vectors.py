"""Wide vectors of floats for kernels. LLVM splits them into the registers that a machine has.

numba vectorises plain loops too, but passes each result through memory, which takes twice as long.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 128

_LANES = ir.VectorType(ir.FloatType(), WIDTH)
_FAST = ("fast",)


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_VECTOR = _VectorType("semdec.Vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _LANES))


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, row: Any) -> Any:
    """The first `WIDTH` values of a contiguous float32 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(row)(context, builder, arguments[0]).data
        return builder.load(builder.bitcast(data, _LANES.as_pointer()), align=4)

    return (_VECTOR(row), generate) if row.dtype == types.float32 and row.layout == "C" else None


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A number stands for a vector full of it."""
    if kind == _VECTOR:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(ir.Constant(_LANES, None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _lanewise(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = zip(arguments, signature.args, strict=True)
            return combine(builder, *(_spread(context, builder, *pair) for pair in operands))

        return _VECTOR(left, right), generate

    return intrinsic(typed)


def _reduction(name: str, *initial: Any) -> Any:
    def typed(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = [*initial, *arguments]
            kind = ir.FunctionType(ir.FloatType(), [operand.type for operand in operands])
            full_name = f"llvm.vector.reduce.{name}.v{WIDTH}f32"
            function = cgutils.get_or_insert_function(builder.module, kind, full_name)
            return builder.call(function, operands, fastmath=_FAST)

        return types.float32(vector), generate

    return intrinsic(typed)


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    lanewise = _lanewise(lambda builder, *pair: getattr(builder, instruction)(*pair, flags=_FAST))

    def implementation(left, right):  # type: ignore[no-untyped-def]
        if _VECTOR in (left, right):
            return lambda left, right: lanewise(left, right)
        return None

    overload(symbol, inline="always")(implementation)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
at_least = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
total = _reduction("fadd", ir.FloatType()(0))
largest = _reduction("fmax")
