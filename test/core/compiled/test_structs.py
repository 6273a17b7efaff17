"""A state does the same compiled as in plain Python, whatever its fields."""

import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pytest

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.algebra.regression import add_rows, eliminate
from vector_observer.core.algebra.vector import IDENTITY_MATRIX, Matrix, Vector, apply
from vector_observer.core.compiled.layout import layout_of, pack, unpack
from vector_observer.core.dialect import clear, compiled_as, copy_state, zeros


class Pair(NamedTuple):
    count: int
    vector: Vector


@dataclass(slots=True)
class Inner:
    flag: bool = True
    pair: Pair = Pair(-(2**63), (1.0, 2.0, 3.0))  # noqa: RUF009
    ring: Floats = field(default_factory=zeros(5))


@dataclass(slots=True)
class Outer:
    number: float = 0.5
    matrix: Matrix = IDENTITY_MATRIX
    first: Inner = field(default_factory=Inner)
    second: Inner = field(default_factory=Inner)
    rows: Floats = field(default_factory=zeros(3, 4))
    products: Floats = field(default_factory=zeros(4, 4))
    left: Floats = field(default_factory=zeros(4, 4))


def _total(array):
    total = 0.0
    for i in range(array.shape[0]):
        total += array[i]
    return total


@compiled_as(_total, reorder=True)
def total(array):
    return float(array.sum())


def work(s):
    inner = s.first
    inner.flag = not inner.flag
    inner.pair = Pair(inner.pair.count + 7, apply(s.matrix, inner.pair.vector))
    for i in range(len(s.rows)):
        for j in range(s.rows.shape[1]):
            s.rows[i, j] = (i + 2) ** j
        inner.ring[i] += s.rows[i][2]
    add_rows(s.products, s.rows, 0.5)
    eliminate(s.left, s.products, 2, 1e-3)
    copy_state(s.second, inner)
    clear(inner)
    s.number = total(s.second.ring) + total(inner.ring)


def replace_part(s):
    s.first = s.second


def run_compiled(function, state):
    numba = pytest.importorskip("numba")
    from vector_observer.core.compiled.linker import linked
    from vector_observer.core.compiled.structs import viewer

    run, view, buffer = linked(function), viewer(type(state)), pack(state)
    numba.njit(lambda buffer: run((view(buffer),)))(buffer)
    unpack(buffer, state)


def test_compiled_code_changes_a_state_as_python_does():
    plain = Outer(matrix=((0.0, 1.0, 0.0), (2.0, 0.0, 0.0), (0.0, 0.0, -1.0)))
    plain.products[:] = np.eye(4)
    compiled = copy.deepcopy(plain)
    ring = compiled.second.ring
    work(plain)
    run_compiled(work, compiled)
    for state in (plain, compiled):
        assert state.number == 4 + 9 + 16
        assert (state.first.flag, state.second.flag) == (True, False)
        assert state.first.pair == Inner().pair
        assert state.second.pair == Pair(7 - 2**63, (2.0, 2.0, -3.0))
    assert compiled.second.ring is ring
    assert np.allclose(compiled.left[2:, 2:], plain.left[2:, 2:], rtol=1e-9)
    p = plain.products
    schur = p[2:, 2:] - p[2:, :2] @ np.linalg.solve(p[:2, :2] + 1e-3 * np.eye(2), p[:2, 2:])
    assert np.allclose(plain.left[2:, 2:], schur)


def test_a_part_cannot_be_assigned():
    with pytest.raises(Exception, match="change it in place"):
        run_compiled(replace_part, Outer())


def test_arrays_begin_on_cache_lines():
    state = Outer()
    state.second.ring[0], state.products[0, 0] = 11.0, 12.0
    buffer = pack(state)
    for value in (11.0, 12.0):
        assert (buffer.ctypes.data + 8 * np.flatnonzero(buffer == value)[0]) % 64 == 0


def test_a_field_of_another_type_is_named():
    with pytest.raises(TypeError, match="str"):
        layout_of(tuple[float, str])
