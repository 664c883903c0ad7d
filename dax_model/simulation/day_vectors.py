"""A number for each day of a block, which compiled code works on as one value.

In Python such a value is a row of numpy. In compiled code it is an LLVM vector, so each operation takes a
few processor instructions for all days together. It has `+`, `-`, `*`, `<=` (1 or 0 for each day) and the
functions below, and a plain number stands for itself on every day.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_item_pointer
from numba.extending import lower_builtin, models, register_model, type_callable

from dax_model.simulation.delays import DAYS_A_BLOCK

Days: TypeAlias = Any


def every_day(number: float) -> Days:
    return np.full(DAYS_A_BLOCK, number, dtype=np.float32)


def greater(one: Days, other: Days) -> Days:
    return np.maximum(one, other)


def lesser(one: Days, other: Days) -> Days:
    return np.minimum(one, other)


def mean(days: Days) -> float:
    return float(days.mean())


def read(table: np.ndarray, row: int) -> Days:
    """A row of a table of float32 with a column for each day. The row's number may not be negative."""
    return table[row].copy()


def write(table: np.ndarray, row: int, days: Days) -> None:
    table[row] = days


class _DaysType(types.Type):
    pass


_DAYS = _DaysType("Days")
_VECTOR = ir.VectorType(ir.FloatType(), DAYS_A_BLOCK)
_INDEX = ir.IntType(32)


@register_model(_DaysType)
class _DaysModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _lanes(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes))


def _as_vector(context: Any, builder: Any, numba_type: Any, value: Any) -> Any:
    if numba_type == _DAYS:
        return value
    number = context.cast(builder, value, numba_type, types.float32)
    return _lanes(builder, builder.insert_element(_VECTOR(None), number, _INDEX(0)), [0] * DAYS_A_BLOCK)


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = get_item_pointer(context, builder, signature.args[0], table, [row, row.type(0)])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _define_for_each_day(function: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    type_callable(function)(lambda _: lambda one, other: _DAYS if _DAYS in (one, other) else None)
    for operands in ((_DAYS, _DAYS), (_DAYS, types.Number), (types.Number, _DAYS)):
        lower_builtin(function, *operands)(lower)


for _function in (operator.add, operator.iadd):
    _define_for_each_day(_function, lambda builder, a, b: builder.fadd(a, b))
_define_for_each_day(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_define_for_each_day(operator.mul, lambda builder, a, b: builder.fmul(a, b))
_define_for_each_day(
    operator.le, lambda builder, a, b: builder.uitofp(builder.fcmp_ordered("<=", a, b), _VECTOR)
)
_define_for_each_day(greater, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define_for_each_day(lesser, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))

type_callable(every_day)(lambda _: lambda number: _DAYS)
type_callable(mean)(lambda _: lambda days: types.float64)
type_callable(read)(lambda _: lambda table, row: _DAYS)
type_callable(write)(lambda _: lambda table, row, days: types.none)


@lower_builtin(every_day, types.Number)
def _lower_every_day(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _as_vector(context, builder, signature.args[0], arguments[0])


@lower_builtin(mean, _DAYS)
def _lower_mean(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Add halves until one number is left, in an order that is the same on every processor."""
    vector = arguments[0]
    while half := vector.type.count // 2:
        halves = (_lanes(builder, vector, list(range(first, first + half))) for first in (0, half))
        vector = builder.fadd(*halves)
    total = builder.fpext(builder.extract_element(vector, _INDEX(0)), ir.DoubleType())
    return builder.fmul(total, total.type(1 / DAYS_A_BLOCK))


@lower_builtin(read, types.Array, types.Integer)
def _lower_read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_row_address(context, builder, signature, arguments), align=4, typ=_VECTOR)


@lower_builtin(write, types.Array, types.Integer, _DAYS)
def _lower_write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=4)
    return context.get_dummy_value()
