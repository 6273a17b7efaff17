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
from vector_observer.core.dialect import ROW_LENGTH, row_of, total

_VECTOR = ir.VectorType(ir.DoubleType(), ROW_LENGTH)
_LANES = ir.VectorType(ir.IntType(32), ROW_LENGTH)
_ROW = Row()


@register_model(Row)
class _Registers(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _has_rows(array: Any) -> bool:
    """A NumPy array is taken at its word."""
    if isinstance(array, FixedArray):
        return array.shape[1:] == (ROW_LENGTH,)
    return isinstance(array, types.Array) and (array.ndim, array.layout) == (2, "C")


def _address(context: Any, builder: Any, array: Any, value: Any, index: Any) -> Any:
    if isinstance(array, types.Array):
        value = context.make_array(array)(context, builder, value).data
    return builder.gep(builder.bitcast(value, _VECTOR.as_pointer()), [index])


@infer_global(row_of)
class _RowOf(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return _ROW(args[0], types.int64) if _has_rows(args[0]) else None


@lower_builtin(row_of, types.Any, types.int64)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature.args[0], *values), align=WORD)


@infer_global(operator.setitem)
class _SetRow(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        whole = args[2] == _ROW and _has_rows(args[0])
        return types.none(args[0], types.int64, _ROW) if whole else None


@lower_builtin(operator.setitem, FixedArray, types.int64, Row)
@lower_builtin(operator.setitem, types.Array, types.int64, Row)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _address(context, builder, signature.args[0], values[0], values[1])
    builder.store(values[2], address, align=WORD)
    return context.get_dummy_value()


@infer_global(operator.add)
@infer_global(operator.sub)
@infer_global(operator.mul)
class _Arithmetic(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return _ROW(*args) if args[0] == _ROW and args[1] in (_ROW, types.float64) else None


def _lower_arithmetic(function: Any, instruction: str) -> None:
    @lower_builtin(function, Row, types.Any)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = values
        if signature.args[1] != _ROW:
            first = builder.insert_element(_VECTOR(ir.Undefined), right, ir.IntType(32)(0))
            right = builder.shuffle_vector(first, first, _LANES(None))
        return getattr(builder, instruction)(left, right, flags=("contract",))


_lower_arithmetic(operator.add, "fadd")
_lower_arithmetic(operator.sub, "fsub")
_lower_arithmetic(operator.mul, "fmul")


@infer_global(total)
class _Total(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.float64(_ROW) if args == (_ROW,) else None


@lower_builtin(total, Row)
def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType(), _VECTOR])
    name = f"llvm.vector.reduce.fadd.v{ROW_LENGTH}f64"
    reduce = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(reduce, [ir.DoubleType()(-0.0), values[0]], fastmath=("reassoc",))
