"""Where each field of a state lies in one flat buffer, and the way there and back."""

from __future__ import annotations

import dataclasses
import functools
import typing
from typing import Any, NamedTuple

import numpy as np

from vector_observer.core.algebra.arrays import Floats

WORD = 8  # bytes of a float, an int or a bool
_LINE = 8  # words in a cache line, on which each array begins


class Layout(NamedTuple):
    kind: Any  # float, int, bool, np.ndarray, tuple, a NamedTuple or a dataclass
    words: int
    members: tuple[Member, ...] = ()
    shape: tuple[int, ...] = ()  # of an array
    alignment: int = 1  # words


class Member(NamedTuple):
    name: str
    offset: int  # words
    layout: Layout


@functools.cache
def layout_of(kind: Any) -> Layout:
    if kind in (float, int, bool):
        return Layout(kind, 1)
    if typing.get_origin(kind) is tuple:
        return _joined(tuple, [("", _value(item)) for item in typing.get_args(kind)])
    if hasattr(kind, "_fields"):
        hints = typing.get_type_hints(kind)
        return _joined(kind, [(name, _value(hints[name])) for name in kind._fields])
    if not dataclasses.is_dataclass(kind):
        raise TypeError(f"compiled state cannot hold {kind}: see dialect.py")
    hints, members = typing.get_type_hints(kind), []
    for field in dataclasses.fields(kind):
        made = None if field.default_factory is dataclasses.MISSING else field.default_factory()
        if isinstance(made, np.ndarray):
            members.append((field.name, Layout(np.ndarray, made.size, (), made.shape, _LINE)))
        else:
            members.append((field.name, layout_of(hints[field.name])))
    return _joined(kind, members)


def _value(kind: Any) -> Layout:
    if dataclasses.is_dataclass(kind):
        raise TypeError(f"a tuple is a value, and cannot hold the state {kind}")
    return layout_of(kind)


def _joined(kind: Any, named: list[tuple[str, Layout]]) -> Layout:
    members, end = [], 0
    for name, layout in named:
        end += -end % layout.alignment
        members.append(Member(name, end, layout))
        end += layout.words
    return Layout(kind, end, tuple(members), (), max(layout.alignment for _, layout in named))


def pack(state: Any) -> Floats:
    """A new buffer that holds `state`, and begins on a cache line."""
    layout = layout_of(type(state))  # type: ignore[arg-type]
    room = np.zeros(layout.words + _LINE)
    buffer = room[-room.ctypes.data // WORD % _LINE :][: layout.words]
    _write(layout, state, buffer, buffer.view(np.int64), 0)
    return buffer


def unpack(buffer: Floats, state: Any) -> None:
    """Change `state`, in place, to what `buffer` holds."""
    layout = layout_of(type(state))  # type: ignore[arg-type]
    _read(layout, state, buffer, buffer.view(np.int64), 0)


def _write(layout: Layout, value: Any, floats: Floats, integers: Any, at: int) -> None:
    if layout.kind is np.ndarray:
        floats[at : at + layout.words] = value.ravel()
    elif not layout.members:
        (floats if layout.kind is float else integers)[at] = value
    else:
        for index, (name, offset, inner) in enumerate(layout.members):
            item = getattr(value, name) if name else value[index]
            _write(inner, item, floats, integers, at + offset)


def _read(layout: Layout, old: Any, floats: Floats, integers: Any, at: int) -> Any:
    kind = layout.kind
    if kind is np.ndarray:
        old[...] = floats[at : at + layout.words].reshape(layout.shape)
    elif not layout.members:
        return kind((floats if kind is float else integers)[at])
    elif issubclass(kind, tuple):
        items = [_read(m.layout, None, floats, integers, at + m.offset) for m in layout.members]
        return tuple.__new__(kind, items)
    else:
        for name, offset, inner in layout.members:
            setattr(old, name, _read(inner, getattr(old, name), floats, integers, at + offset))
    return old
