"""Rotations of whole series. Quaternions are rows of w x y z; single rows broadcast.

SciPy's Rotation does the same, but refuses NaN rows, and `demo` has NumPy only.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vector_observer.core.algebra import rotation
from vector_observer.core.algebra.arrays import Floats


def _columns(rows: ArrayLike) -> Any:
    """Whole columns, which the core's arithmetic takes in place of numbers."""
    return np.moveaxis(np.asarray(rows, dtype=float), -1, 0)


def norm(rows: Floats) -> Floats:
    """The length of each row, several times faster than `numpy.linalg.norm` on short rows."""
    return np.asarray(np.sqrt(np.einsum("...i,...i", rows, rows)))


def multiply(left: ArrayLike, right: ArrayLike) -> Floats:
    """The Hamilton product."""
    return np.stack(rotation.multiply(_columns(left), _columns(right)), axis=-1)


def conjugate(quaternion: Floats) -> Floats:
    """The inverse rotation."""
    return quaternion * np.array([1.0, -1.0, -1.0, -1.0])


def rotate(quaternion: Floats, vector: ArrayLike) -> Floats:
    """Take vectors from body axes to the world's."""
    return np.stack(rotation.rotate(_columns(quaternion), _columns(vector)), axis=-1)


def from_rotation_vector(vector: ArrayLike) -> Floats:
    """The rotation about each vector by its length in radians."""
    vector = np.asarray(vector, dtype=float)
    half = norm(vector)[..., None] / 2
    return np.concatenate([np.cos(half), vector * np.sinc(half / np.pi) / 2], axis=-1)


def to_rotation_vector(quaternion: Floats) -> Floats:
    """Axis times angle in radians, the short way round."""
    scalar, vector = quaternion[..., :1], quaternion[..., 1:]
    half = np.arctan2(norm(vector)[..., None], np.abs(scalar))
    return np.asarray(vector * np.copysign(2.0, scalar) / np.sinc(half / np.pi))


def from_euler(roll: ArrayLike, pitch: ArrayLike, yaw: ArrayLike) -> Floats:
    """From radians about the fixed x, y and z axes, in that order (REP 103)."""
    about_x, about_y, about_z = (
        from_rotation_vector(np.multiply.outer(angle, axis))
        for angle, axis in zip((roll, pitch, yaw), np.eye(3), strict=True)
    )
    return multiply(about_z, multiply(about_y, about_x))


def to_euler(quaternion: Floats) -> Floats:
    """Rows of roll, pitch and yaw in radians."""
    w, x, y, z = _columns(quaternion)
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    pitch = np.arcsin(np.clip(2 * (w * y - x * z), -1, 1))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.stack([roll, pitch, yaw], axis=-1)


def turn_between(before: Floats, after: Floats) -> Floats:
    """The rotation vector, in body axes, that takes one attitude to the other."""
    return to_rotation_vector(multiply(conjugate(before), after))
