"""Compiles the loop with Numba, or loads it from Numba's cache."""

from __future__ import annotations

import contextlib
import functools
import gc
import hashlib
import importlib
import inspect
import pkgutil
from collections.abc import Iterator
from typing import Any

import numba
from numba import types
from numba.core import event

from vector_observer import core
from vector_observer.core.compiled.layout import pack, unpack
from vector_observer.core.compiled.linker import linked
from vector_observer.core.compiled.structs import viewer
from vector_observer.core.loop import Columns, Rows, empty_columns, run_rows
from vector_observer.core.parameters.coefficients import Coefficients
from vector_observer.core.state import State

_OPTIONS: Any = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}

_STRIDED = ("world", "body")

_as_state, _as_coefficients, _run_rows = viewer(State), viewer(Coefficients), linked(run_rows)


def _source_digest() -> str:
    """Of all of `core`: constants are compiled in, wherever they are defined."""
    modules = pkgutil.walk_packages(core.__path__, f"{core.__name__}.")
    sources = (inspect.getsource(importlib.import_module(module.name)) for module in modules)
    return hashlib.sha256("".join(sources).encode()).hexdigest()


@functools.cache
def dispatcher() -> Any:
    version = _source_digest()

    def rows(state: Any, coefficients: Any, rows: Rows, out: Columns) -> None:
        # Numba's cache watches this file alone, but its key includes the closure's values.
        _ = version
        _run_rows((_as_state(state), _as_coefficients(coefficients), rows, out))

    try:
        return numba.njit(cache=True, **_OPTIONS)(rows)
    except RuntimeError:  # no folder can be written to
        return numba.njit(**_OPTIONS)(rows)


def _signature(rows: Rows) -> tuple[Any, ...]:
    """One for all inputs. A velocity's may have any strides, as its stddev is often broadcast."""
    inputs = [
        numba.typeof(array).copy(layout="A" if name.startswith(_STRIDED) else "C", readonly=True)
        for name, array in rows._asdict().items()
    ]
    buffer = types.float64[::1]
    return buffer, buffer, types.NamedTuple(inputs, Rows), numba.typeof(empty_columns(0))


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):
    """Stops a compile as it begins, which Numba reports only when its cache has missed."""

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is dispatcher():
            raise _NotCachedError

    def on_end(self, compiling: Any) -> None:
        pass


def load(rows: Rows) -> bool:
    """Load the machine code if Numba's cache has it, and say whether it has."""
    try:
        with event.install_listener("numba:compile", _Refusal()):
            dispatcher().compile(_signature(rows))
    except _NotCachedError:
        return False
    return True


@contextlib.contextmanager
def _no_collections() -> Iterator[None]:
    """A compile makes millions of objects, which the garbage collector would walk over and over."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def run_compiled(s: State, c: Coefficients, rows: Rows, out: Columns) -> None:
    """`loop.run_rows` as machine code."""
    buffer = pack(s)
    with _no_collections():
        machine_code = dispatcher().compile(_signature(rows))
    machine_code(buffer, pack(c), rows, out)
    unpack(buffer, s)
