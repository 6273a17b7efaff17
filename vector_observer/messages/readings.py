"""An Imu message's readings as the estimator takes them: calibrated, in SI units and turned."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from vector_observer.core.algebra.vector import Matrix
from vector_observer.core.intake.screening import calibrate_imu
from vector_observer.core.parameters.coefficients import Coefficients
from vector_observer.messages import cdr

Doubles = Any
"""The 37 doubles of an Imu, as a tuple or a list; `cdr` says where each field lies."""


class Calibration:
    """Applies the scales, the accelerometer's calibration and imu_mounting."""

    def __init__(self, c: Coefficients) -> None:
        self._coefficients = c
        self._gyro_covariance = _covariance_after(c.gyro_matrix, c.gyro_scale)
        self._accel_covariance = _covariance_after(c.accel_matrix, c.accel_scale)
        self.changes_nothing = not c.adjusts_imu and c.gyro_scale == c.accel_scale == 1.0

    def apply(self, values: Doubles) -> Doubles:
        gyr, acc = values[cdr.ANGULAR_VELOCITY], values[cdr.LINEAR_ACCELERATION]
        gyr, acc = calibrate_imu(gyr, acc, self._coefficients)
        return (
            *values[: cdr.ANGULAR_VELOCITY.start],
            *gyr,
            *self._gyro_covariance(*values[cdr.ANGULAR_VELOCITY_COVARIANCE]),
            *acc,
            *self._accel_covariance(*values[cdr.LINEAR_ACCELERATION_COVARIANCE]),
        )


def _covariance_after(matrix: Matrix, factor: float) -> Callable[..., Any]:
    """From the covariance of v to that of factor · matrix · v. The mark −1, "absent", stays."""
    jacobian = factor * np.array(matrix)

    @lru_cache(maxsize=1)  # Drivers seldom change theirs.
    def changed(*entries: float) -> Any:
        if not entries[0] >= 0.0:
            return entries
        with np.errstate(all="ignore"):
            return (jacobian @ np.reshape(entries, (3, 3)) @ jacobian.T).ravel().tolist()

    return changed
