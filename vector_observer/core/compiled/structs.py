"""Teaches Numba the state classes and their arrays: each is a bare pointer into a flat buffer.

Numba's own records cannot hold tuples, and its StructRef and arrays count references at each call.
"""

from __future__ import annotations

import dataclasses
import functools
import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import (
    lower_builtin,
    lower_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
)
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import intrinsic, models, register_model

from vector_observer.core.compiled.layout import WORD, Layout, layout_of, pack
from vector_observer.core.dialect import clear, copy_state

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}


class Struct(types.Type):
    def __init__(self, kind: type) -> None:
        self.kind = kind
        self.members = {member.name: member for member in layout_of(kind).members}
        super().__init__(f"{kind.__module__}.{kind.__qualname__}")


class FixedArray(types.Type):
    def __init__(self, shape: tuple[int, ...], width: int | None = None) -> None:
        self.shape, self.width = shape, width or shape[-1]  # columns that `row_of` takes
        super().__init__(f"FixedArray{shape}[:{self.width}]")


class Row(types.Type):
    """What `dialect.row_of` gives; `rows.py` has the rest."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Row{width}")


@register_model(Struct)
@register_model(FixedArray)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLE.as_pointer())


@functools.cache
def _numba_type(layout: Layout) -> Any:
    if layout.kind is np.ndarray:
        return FixedArray(layout.shape)
    if dataclasses.is_dataclass(layout.kind):
        return Struct(layout.kind)  # type: ignore[arg-type]
    if not layout.members:
        return _SCALARS[layout.kind]
    items = [_numba_type(member.layout) for member in layout.members]
    return types.BaseTuple.from_types(items, layout.kind)


def _is_reference(layout: Layout) -> bool:
    return layout.kind is np.ndarray or dataclasses.is_dataclass(layout.kind)


def _advance(builder: Any, pointer: Any, words: Any) -> Any:
    offset = _INTEGER(words) if isinstance(words, int) else words
    return builder.gep(pointer, [offset], inbounds=True)


def _load(context: Any, builder: Any, layout: Layout, pointer: Any) -> Any:
    if _is_reference(layout):
        return pointer
    if layout.members:
        items = [
            _load(context, builder, inner, _advance(builder, pointer, offset))
            for _, offset, inner in layout.members
        ]
        return context.make_tuple(builder, _numba_type(layout), items)
    if layout.kind is float:
        # Unordered, so that neighbours are not merged into one wide load, which would have to
        # wait for the narrow stores before it to reach the cache.
        return builder.load_atomic(pointer, "unordered", WORD)
    number = builder.load(builder.bitcast(pointer, _INTEGER.as_pointer()))
    return number if layout.kind is int else builder.icmp_signed("!=", number, _INTEGER(0))


def _store(builder: Any, layout: Layout, pointer: Any, value: Any) -> None:
    if layout.members:
        for index, (_, offset, inner) in enumerate(layout.members):
            item = builder.extract_value(value, index)
            _store(builder, inner, _advance(builder, pointer, offset), item)
    elif layout.kind is float:
        # Unordered too, or the value could not be handed on to a later load in a register.
        builder.store_atomic(value, pointer, "unordered", WORD)
    else:
        number = value if layout.kind is int else builder.zext(value, _INTEGER)
        builder.store(number, builder.bitcast(pointer, _INTEGER.as_pointer()))


@infer_getattr
class _Fields(AttributeTemplate):
    key = Struct

    def generic_resolve(self, struct: Struct, name: str) -> Any:  # type: ignore[override]
        return _numba_type(struct.members[name].layout) if name in struct.members else None


@lower_getattr_generic(Struct)
def _get_field(context: Any, builder: Any, struct: Struct, pointer: Any, name: str) -> Any:
    _, offset, layout = struct.members[name]
    return _load(context, builder, layout, _advance(builder, pointer, offset))


@lower_setattr_generic(Struct)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    _, offset, layout = signature.args[0].members[name]
    if _is_reference(layout):
        raise TypeError(f"{signature.args[0]}.{name} cannot be assigned: change it in place")
    value = context.cast(builder, values[1], signature.args[1], _numba_type(layout))
    _store(builder, layout, _advance(builder, values[0], offset), value)


def viewer(kind: type) -> Any:
    """A compiled function from a buffer that `pack` made of a `kind` to that state."""

    @intrinsic
    def view(_: Any, buffer: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return context.make_array(buffer)(context, builder, values[0]).data

        return Struct(kind)(buffer), lower

    return view


@infer_global(clear)
@infer_global(copy_state)
class _WholeStates(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.none(*args) if isinstance(args[0], Struct) and len(set(args)) == 1 else None


@lower_builtin(clear, Struct)
def _clear(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    defaults = pack(signature.args[0].kind()).tobytes()
    constant = context.insert_const_bytes(builder.module, defaults, f"{signature.args[0]}.defaults")
    cgutils.raw_memcpy(builder, values[0], constant, _INTEGER(len(defaults)), 1)
    return context.get_dummy_value()


@lower_builtin(copy_state, Struct, Struct)
def _copy_state(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    words = _INTEGER(layout_of(signature.args[0].kind).words)
    cgutils.raw_memmove(builder, values[0], values[1], words, WORD)
    return context.get_dummy_value()


def _indexed(array: Any, index: Any) -> tuple[Any, tuple[int, ...]] | None:
    """The index as whole words, and the shape that it leaves; None if it is no such index."""
    items = index.types if isinstance(index, (types.Tuple, types.UniTuple)) else (index,)
    whole = all(isinstance(item, types.Integer) for item in items)
    if not (isinstance(array, FixedArray) and whole and len(items) <= len(array.shape)):
        return None
    exact = types.UniTuple(types.int64, len(items)) if items[0] is not index else types.int64
    return exact, array.shape[len(items) :]


def _element(builder: Any, signature: Any, values: Any) -> Any:
    (array, index), pointer = signature.args[:2], values[0]
    items = [values[1]] if index == types.int64 else cgutils.unpack_tuple(builder, values[1])
    for axis, item in enumerate(items):
        stride = _INTEGER(math.prod(array.shape[axis + 1 :]))
        pointer = _advance(builder, pointer, builder.mul(item, stride, flags=["nsw"]))
    return pointer


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        if (indexed := _indexed(*args)) is None:
            return None
        index, rest = indexed
        return (FixedArray(rest) if rest else types.float64)(args[0], index)


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        if (indexed := _indexed(*args[:2])) is None or indexed[1]:
            return None
        return types.none(args[0], indexed[0], types.float64)


@lower_builtin(operator.getitem, FixedArray, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer = _element(builder, signature, values)
    return builder.load(pointer) if signature.return_type == types.float64 else pointer


@lower_builtin(operator.setitem, FixedArray, types.Any, types.float64)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _element(builder, signature, values))
    return context.get_dummy_value()


@infer_getattr
class _Shape(AttributeTemplate):
    key = FixedArray

    def resolve_shape(self, array: FixedArray) -> Any:
        return types.UniTuple(types.int64, len(array.shape))


@lower_getattr(FixedArray, "shape")
def _get_shape(context: Any, builder: Any, array: FixedArray, pointer: Any) -> Any:
    return cgutils.pack_array(builder, [_INTEGER(size) for size in array.shape])


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.int64(*args) if isinstance(args[0], FixedArray) else None


@lower_builtin(len, FixedArray)
def _get_length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _INTEGER(signature.args[0].shape[0])
