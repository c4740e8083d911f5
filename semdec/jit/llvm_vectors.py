"""The operations of `plain_vectors.py` as numba intrinsics.

LLVM splits these vectors into whatever SIMD registers the machine has.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

from semdec.jit.plain_vectors import CACHE_LINE, LANES, WIDE_LANES

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_FAST = ("fast",)
PANEL_LANES = 32 if "+avx512f" in (config.CPU_FEATURES or get_host_cpu_features()) else 16
"""As many as let six vectors of sums stay in this processor's registers."""


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: int) -> None:
        super().__init__(f"semdec.Vector{lanes}")
        self.lanes = lanes


register_model(_Vector)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(_FLOAT, kind.lanes))
)


def _address(context: Any, builder: Any, kind: Any, arguments: Any, lanes: int) -> Any:
    array, index = arguments[:2]
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [index])
    return builder.bitcast(first, ir.VectorType(_FLOAT, lanes).as_pointer())


def _is_flat(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


def _loader(lanes: int) -> Any:
    def typed(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, array, arguments, lanes), align=4)

        return (_Vector(lanes)(array, types.intp), generate) if _is_flat(array) else None

    return intrinsic(typed)


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, arguments, vector.lanes)
        builder.store(arguments[2], address, align=4)

    return (types.void(array, types.intp, vector), generate) if _is_flat(array) else None


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = context.make_array(row)(context, builder, arguments[0])
        for_reading, to_keep, as_data = map(_INT, (0, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [values.data.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start, step = (values.nitems.type(n) for n in (0, CACHE_LINE // 4))
        with cgutils.for_range_slice(builder, start, values.nitems, step) as (index, _):
            line = builder.gep(values.data, [index])
            builder.call(function, [line, for_reading, to_keep, as_data])

    return (types.void(row), generate) if _is_flat(row) else None


def _picked(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, len(lanes))(lanes))


def _spread(builder: Any, number: Any, lanes: int) -> Any:
    first = builder.insert_element(ir.VectorType(number.type, lanes)(None), number, _INT(0))
    return _picked(builder, first, [0] * lanes)


def _lanewise(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """An intrinsic of two vectors. Either may be a scalar, which is broadcast."""

    def typed(_: Any, left: Any, right: Any) -> Any:
        result = left if isinstance(left, _Vector) else right

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def as_vector(value: Any, kind: Any) -> Any:
                if kind == result:
                    return value
                number = context.cast(builder, value, kind, types.float32)
                return _spread(builder, number, result.lanes)

            return combine(builder, *map(as_vector, arguments, signature.args))

        return result(left, right), generate

    return intrinsic(typed)


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    lanewise = _lanewise(lambda builder, *pair: getattr(builder, instruction)(*pair, flags=_FAST))

    def implementation(left, right):  # type: ignore[no-untyped-def]
        if isinstance(left, _Vector) or isinstance(right, _Vector):
            return lambda left, right: lanewise(left, right)
        return None

    overload(symbol, inline="always")(implementation)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


@intrinsic  # type: ignore[untyped-decorator]
def lane(_: Any, vector: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float32(vector, types.int32), generate


@intrinsic  # type: ignore[untyped-decorator]
def tagged_largest(_: Any, wide: Any, first_row: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, first, low_bits = arguments
        bits = ir.VectorType(_INT, WIDE_LANES)
        rows = bits([n // LANES for n in range(WIDE_LANES)])
        rows = builder.add(rows, _spread(builder, first, WIDE_LANES))
        kept = _spread(builder, builder.not_(low_bits), WIDE_LANES)
        tagged = builder.or_(builder.and_(builder.bitcast(values, bits), kept), rows)
        values = builder.bitcast(tagged, values.type)
        while (count := values.type.count) > LANES:
            halves = [*range(count // 2)], [*range(count // 2, count)]
            values = _larger(builder, *(_picked(builder, values, half) for half in halves))
        return values

    return _Vector(LANES)(wide, types.int32, types.int32), generate


@intrinsic  # type: ignore[untyped-decorator]
def tag(_: Any, number: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.and_(builder.bitcast(arguments[0], _INT), arguments[1])

    return types.int32(types.float32, types.int32), generate


load, load_wide, load_panel = _loader(LANES), _loader(WIDE_LANES), _loader(PANEL_LANES)
larger = _lanewise(_larger)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
