"""Teaches Numba `dialect.row_of`: a whole row of a matrix as one value, in vector registers.

Left to find the vectors in a loop, LLVM unrolls a short one first and then leaves it scalar.
"""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import models, register_model

from vector_observer.core.compiled.layout import WORD
from vector_observer.core.compiled.structs import FixedArray, Row
from vector_observer.core.dialect import (
    LANES,
    ROW_LENGTH,
    columns_used,
    leading,
    lowest_bit,
    prefetch,
    row_of,
    total,
)

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
_VECTOR = ir.VectorType(_DOUBLE, LANES)


@register_model(Row)
class _Registers(models.PrimitiveModel):
    """Several vectors, as LLVM takes one apart if its length is no power of two."""

    def __init__(self, manager: Any, kind: Row) -> None:
        super().__init__(manager, kind, ir.ArrayType(_VECTOR, kind.width // LANES))


def _row_type(array: Any) -> Row | None:
    """A NumPy array is taken at its word."""
    if isinstance(array, FixedArray):
        return Row(array.width) if array.shape[1:] == (ROW_LENGTH,) else None
    whole = isinstance(array, types.Array) and (array.ndim, array.layout) == (2, "C")
    return Row(ROW_LENGTH) if whole else None


def _addresses(context: Any, builder: Any, array: Any, value: Any, index: Any) -> list[Any]:
    """Of the vectors of a row."""
    width = array.width if isinstance(array, FixedArray) else ROW_LENGTH
    if isinstance(array, types.Array):
        value = context.make_array(array)(context, builder, value).data
    rows = builder.bitcast(value, ir.ArrayType(_VECTOR, ROW_LENGTH // LANES).as_pointer())
    return [builder.gep(rows, [index, _INTEGER(i)]) for i in range(width // LANES)]


@infer_global(row_of)
class _RowOf(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        row = _row_type(args[0])
        return row(args[0], types.int64) if row else None


@lower_builtin(row_of, types.Any, types.int64)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses = _addresses(context, builder, signature.args[0], *values)
    return cgutils.pack_array(builder, [builder.load(at, align=WORD) for at in addresses])


@infer_global(operator.setitem)
class _SetRow(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.none(args[0], types.int64, args[2]) if args[2] == _row_type(args[0]) else None


@lower_builtin(operator.setitem, FixedArray, types.int64, Row)
@lower_builtin(operator.setitem, types.Array, types.int64, Row)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses = _addresses(context, builder, signature.args[0], values[0], values[1])
    for vector, at in zip(cgutils.unpack_tuple(builder, values[2]), addresses, strict=True):
        builder.store(vector, at, align=WORD)
    return context.get_dummy_value()


@infer_global(prefetch)
class _Prefetch(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.none(args[0], types.int64) if _row_type(args[0]) else None


@lower_builtin(prefetch, types.Any, types.int64)
def _prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    options = [ir.IntType(32)(n) for n in (0, 3, 1)]  # to be read, into every cache, as data
    kind = ir.FunctionType(ir.VoidType(), [_VECTOR.as_pointer(), *(n.type for n in options)])
    fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for at in _addresses(context, builder, signature.args[0], *values):
        builder.call(fetch, [at, *options])
    return context.get_dummy_value()


@infer_global(leading)
class _Leading(AbstractTemplate):
    prefer_literal = True

    def generic(self, args: Any, keywords: Any) -> Any:
        array, width = args
        known = isinstance(array, FixedArray) and isinstance(width, types.IntegerLiteral)
        return FixedArray(array.shape, width.literal_value)(*args) if known else None


@lower_builtin(leading, FixedArray, types.Any)
def _view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return values[0]


@infer_global(operator.add)
@infer_global(operator.sub)
@infer_global(operator.mul)
class _Arithmetic(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        row = args[0]
        return row(*args) if isinstance(row, Row) and args[1] in (row, types.float64) else None


def _lower_arithmetic(function: Any, instruction: str) -> None:
    @lower_builtin(function, Row, types.Any)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, operate = cgutils.unpack_tuple(builder, values[0]), getattr(builder, instruction)
        if isinstance(signature.args[1], Row):
            right = cgutils.unpack_tuple(builder, values[1])
        else:
            first = builder.insert_element(_VECTOR(ir.Undefined), values[1], ir.IntType(32)(0))
            lanes = ir.VectorType(ir.IntType(32), LANES)(None)
            right = [builder.shuffle_vector(first, first, lanes)] * len(left)
        pairs = zip(left, right, strict=True)
        return cgutils.pack_array(builder, [operate(a, b, flags=("contract",)) for a, b in pairs])


_lower_arithmetic(operator.add, "fadd")
_lower_arithmetic(operator.sub, "fsub")
_lower_arithmetic(operator.mul, "fmul")


@infer_global(total)
class _Total(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.float64(*args) if isinstance(args[0], Row) else None


@lower_builtin(total, Row)
def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector, *others = cgutils.unpack_tuple(builder, values[0])
    for other in others:
        vector = builder.fadd(vector, other, flags=("contract",))
    kind = ir.FunctionType(_DOUBLE, [_DOUBLE, _VECTOR])
    name = f"llvm.vector.reduce.fadd.v{LANES}f64"
    reduce = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(reduce, [_DOUBLE(-0.0), vector], fastmath=("reassoc",))


@infer_global(columns_used)
class _ColumnsUsed(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.int64(*args) if _row_type(args[0]) else None


@lower_builtin(columns_used, types.Any)
def _columns_used(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, value = signature.args[0], values[0]
    rows = [_addresses(context, builder, array, value, _INTEGER(i)) for i in range(3)]
    words, bits = ir.VectorType(_INTEGER, LANES), _INTEGER(0)
    for i, addresses in enumerate(zip(*rows, strict=True)):
        x, y, z = (builder.bitcast(builder.load(at, align=WORD), words) for at in addresses)
        merged = builder.bitcast(builder.or_(builder.or_(x, y), z), _VECTOR)
        lanes = builder.fcmp_unordered("!=", merged, _VECTOR(None))
        used = builder.bitcast(lanes, ir.IntType(LANES))
        bits = builder.or_(bits, builder.shl(builder.zext(used, _INTEGER), _INTEGER(i * LANES)))
    return bits


@infer_global(lowest_bit)
class _LowestBit(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.int64(types.int64)


@lower_builtin(lowest_bit, types.int64)
def _lowest_bit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.true_bit)
