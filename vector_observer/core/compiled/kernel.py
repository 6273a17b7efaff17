"""Compiles the loop with Numba, or loads it from Numba's cache."""

from __future__ import annotations

import functools
from typing import Any

import numba
from numba import types

from vector_observer.core.compiled.cache import cached, from_cache, machine_code, source_digest
from vector_observer.core.compiled.layout import pack, unpack
from vector_observer.core.compiled.linker import linked
from vector_observer.core.compiled.structs import viewer
from vector_observer.core.loop import Columns, Rows, empty_columns, run_rows
from vector_observer.core.parameters.coefficients import Coefficients
from vector_observer.core.state import State

_STRIDED = ("world", "body")

_as_state, _as_coefficients, _run_rows = viewer(State), viewer(Coefficients), linked(run_rows)


@functools.cache
def dispatcher() -> Any:
    version = source_digest()

    def rows(state: Any, coefficients: Any, rows: Rows, out: Columns) -> None:
        _ = version
        _run_rows((_as_state(state), _as_coefficients(coefficients), rows, out))

    return cached(rows)


def _signature(rows: Rows) -> tuple[Any, ...]:
    """One for all inputs. A velocity's may have any strides, as its stddev is often broadcast."""
    inputs = [
        numba.typeof(array).copy(layout="A" if name.startswith(_STRIDED) else "C", readonly=True)
        for name, array in rows._asdict().items()
    ]
    buffer = types.float64[::1]
    return buffer, buffer, types.NamedTuple(inputs, Rows), numba.typeof(empty_columns(0))


def load(rows: Rows) -> bool:
    """Load the machine code if Numba's cache has it, and say whether it has."""
    return from_cache(dispatcher(), _signature(rows)) is not None


def run_compiled(s: State, c: Coefficients, rows: Rows, out: Columns) -> None:
    """`loop.run_rows` as machine code."""
    buffer = pack(s)
    machine_code(dispatcher(), _signature(rows))(buffer, pack(c), rows, out)
    unpack(buffer, s)
