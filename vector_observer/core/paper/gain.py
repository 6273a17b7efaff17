"""A gain of the observer: a scalar, or a symmetric positive definite matrix (Remark 3)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vector_observer.core.algebra.vector import (
    IDENTITY_MATRIX,
    Matrix,
    Vector,
    apply,
    scale,
    transpose,
)
from vector_observer.errors import InputError


class Gain(NamedTuple):
    """A gain by its eigenvalues, in rising order, and its eigenvectors."""

    values: Vector
    axes: Matrix  # one eigenvector a row


def make_gain(name: str, value: ArrayLike) -> Gain:
    """From a number, a 3×3 matrix or its nine entries; refuses what the theorem does not cover."""
    wanted = f"{name} must be a finite number ≥ 0 or a symmetric positive definite 3×3 matrix"
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{wanted}, not {value!r}") from error
    if array.ndim == 0 and 0.0 <= array < math.inf:
        return Gain((float(array),) * 3, IDENTITY_MATRIX)
    if array.shape not in ((9,), (3, 3)) or not np.isfinite(array).all():
        raise InputError(f"{wanted}, not {value!r}")
    matrix = array.reshape(3, 3)
    if np.abs(matrix - matrix.T).max() > 1e-9 * np.abs(matrix).max():
        raise InputError(f"{wanted}; this matrix is not symmetric")
    values, columns = np.linalg.eigh(matrix)
    if values[0] <= 0.0:
        raise InputError(f"{wanted}; this matrix has the eigenvalue {values[0]:.3g}")
    x, y, z = (tuple(row) for row in columns.T.tolist())
    return Gain(tuple(values.tolist()), (x, y, z))


def _along_axes(gain: Gain, factors: Vector, v: Vector) -> Vector:
    x, y, z = apply(gain.axes, v)
    return apply(transpose(gain.axes), (x * factors[0], y * factors[1], z * factors[2]))


def times(gain: Gain, v: Vector) -> Vector:
    """gain·v."""
    if gain.values[0] == gain.values[2]:
        return scale(v, gain.values[0])
    return _along_axes(gain, gain.values, v)


def decay_time(rate: float, interval: float) -> float:
    """∫ exp(−rate·t) dt over `interval` seconds."""
    return -math.expm1(-rate * interval) / rate if rate > 0.0 else interval


def decay_integral(gain: Gain, v: Vector, interval: float) -> Vector:
    """∫ exp(−gain·t)·v dt over `interval` seconds."""
    low, middle, high = gain.values
    if low == high:
        return scale(v, decay_time(low, interval))
    factors = (decay_time(low, interval), decay_time(middle, interval), decay_time(high, interval))
    return _along_axes(gain, factors, v)
