"""Sixteen floats as one value in numba, with + and *.

Left to vectorise the scan's loops itself, the compiler reaches less than half this speed. LLVM
splits these vectors to suit whatever CPU it compiles for.
"""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import float32, types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
_FLOATS, _INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)
# 2 to the power x, for x within a half of 0; highest power first.
_SERIES = (1.3400432e-3, 9.6760367e-3, 5.5503272e-2, 2.4022107e-1, 6.9314719e-1, 1.0000001)
# Adding this leaves a float's nearest whole number in its lowest bits, with the exponent's bias.
_ROUNDER = 1.5 * 2**23 + 127
_FUSED = ("contract",)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _Lanes()


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    first = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(first, [at]), _FLOATS.as_pointer())


@intrinsic
def load(typing: Any, array: Any, at: Any) -> Any:
    """The lanes from flat position `at` of a contiguous float32 array. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=4, typ=_FLOATS)

    return _lanes(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, at: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=4)

    return types.void(array, types.intp, _lanes), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """One number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_FLOATS(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _INTEGERS(None))

    return _lanes(float32), generate


@intrinsic
def total(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [ir.FloatType(), _FLOATS])
        add = get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{LANES}f32")
        return builder.call(add, [ir.FloatType()(-0.0), arguments[0]], fastmath=("reassoc",))

    return float32(_lanes), generate


@intrinsic
def exp2(typing: Any, value: Any) -> Any:
    """2 to the power of values up to 0, to float32 precision."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def each(number: float) -> Any:
            return _FLOATS([number] * LANES)

        power = arguments[0]
        power = builder.select(builder.fcmp_ordered(">", each(-60), power), each(-60), power)
        shifted = builder.fadd(power, each(_ROUNDER))
        rest = builder.fsub(power, builder.fsub(shifted, each(_ROUNDER)))
        series = each(_SERIES[0])
        for term in _SERIES[1:]:
            product = builder.fmul(series, rest, flags=_FUSED)
            series = builder.fadd(product, each(term), flags=_FUSED)
        whole = builder.shl(builder.bitcast(shifted, _INTEGERS), _INTEGERS([23] * LANES))
        return builder.fmul(series, builder.bitcast(whole, _FLOATS))

    return _lanes(_lanes), generate


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=_FUSED)

        return _lanes(_lanes, _lanes), generate

    # Numba wants the two signatures alike, and a lambda has no annotations.
    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _lanes else None)


_define(operator.add, "fadd")
_define(operator.mul, "fmul")
