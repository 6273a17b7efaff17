"""An Imu message's readings, and their calibration.

The covariances stay bytes, as they mostly just pass through: making 18 numbers of them and bytes
again would cost the node a twentieth of its time.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from vector_observer.core.algebra.vector import Matrix
from vector_observer.core.intake.screening import calibrate_imu
from vector_observer.core.parameters.coefficients import Coefficients
from vector_observer.messages import cdr

Readings = Any
"""A tuple: the gyro's x, y, z and covariance, and then the accelerometer's."""

FORMAT = "3d72s3d72s"
GYRO, GYRO_COVARIANCE, ACCEL, ACCEL_COVARIANCE = slice(0, 3), 3, slice(4, 7), 7
ABSENT = struct.pack("<d", -1.0)
"""How the covariance of a reading that is absent starts."""

_SKIPPED = cdr.ANGULAR_VELOCITY.start
_COMPACT, _DOUBLES = struct.Struct(f"<{FORMAT}"), struct.Struct("<24d")


def from_doubles(values: Sequence[float]) -> Readings:
    """From those of a whole Imu."""
    return _COMPACT.unpack(_DOUBLES.pack(*values[_SKIPPED:]))


def to_doubles(readings: Readings) -> tuple[float, ...]:
    return (0.0,) * _SKIPPED + _DOUBLES.unpack(_COMPACT.pack(*readings))


def marked_absent(readings: Readings) -> Readings:
    marked = list(readings)
    for covariance in (GYRO_COVARIANCE, ACCEL_COVARIANCE):
        marked[covariance] = ABSENT + readings[covariance][len(ABSENT) :]
    return tuple(marked)


class Calibration:
    """Applies the scales, the accelerometer's calibration and imu_mounting."""

    def __init__(self, c: Coefficients) -> None:
        self._coefficients = c
        self._gyro_covariance = _covariance_after(c.gyro_matrix, c.gyro_scale)
        self._accel_covariance = _covariance_after(c.accel_matrix, c.accel_scale)
        self.changes_nothing = not c.adjusts_imu and c.gyro_scale == c.accel_scale == 1.0

    def apply(self, readings: Readings) -> Readings:
        gyr, acc = calibrate_imu(readings[GYRO], readings[ACCEL], self._coefficients)
        return (
            *gyr,
            self._gyro_covariance(readings[GYRO_COVARIANCE]),
            *acc,
            self._accel_covariance(readings[ACCEL_COVARIANCE]),
        )


def _covariance_after(matrix: Matrix, factor: float) -> Callable[[bytes], bytes]:
    """From the covariance of v to that of factor · matrix · v. The mark "absent" stays."""
    jacobian = factor * np.array(matrix)

    @lru_cache(maxsize=1)  # Drivers seldom change theirs.
    def changed(encoded: bytes) -> bytes:
        covariance = np.frombuffer(encoded, "<f8").reshape(3, 3)
        if not covariance[0, 0] >= 0.0:
            return encoded
        with np.errstate(all="ignore"):
            return (jacobian @ covariance @ jacobian.T).astype("<f8").tobytes()

    return changed
