"""A recording's readings as the parameters correct them, for the peers, residuals and plots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.intake.screening import GYRO_LIMIT
from vector_observer.core.parameters.coefficients import derive
from vector_observer.core.parameters.values import Parameters
from vector_observer.logs.timeline import elapsed

_MAX_FORCE = 1e6  # m/s²
_MAX_FIELD = 1e30  # in any unit


@dataclass(frozen=True)
class Readings:
    """One row per IMU sample, in the axes of the estimate; NaN where there is nothing usable."""

    seconds: Floats
    gyr: Floats  # rad/s
    acc: Floats  # m/s²
    mag: Floats  # T; all NaN if the magnetometer is not used

    @classmethod
    def of(cls, samples: Samples, parameters: Parameters) -> Readings:
        p = parameters
        calibration = derive(p)
        field = _usable(samples.mag, _MAX_FIELD if p.use_mag else 0.0, zero=False)
        field -= calibration.mag_bias
        gyr = _usable(samples.gyr * p.gyro_scale, GYRO_LIMIT, zero=True)
        acc = _usable(samples.acc, _MAX_FORCE, zero=False) * p.accel_scale
        if calibration.adjusts_imu:
            gyr = gyr @ np.transpose(calibration.gyro_matrix)
            acc = (acc - calibration.accel_offset) @ np.transpose(calibration.accel_matrix)
        field = field @ np.transpose(calibration.mag_matrix)
        return cls(elapsed(samples.stamp, p.constant_dt), gyr, acc, field)

    @property
    def has_mag(self) -> bool:
        return bool(np.isfinite(self.mag[:, 0]).any())


def last_known(column: Floats) -> NDArray[np.intp]:
    """For each row, the latest row up to it that is finite; 0 before the first such row."""
    return np.maximum.accumulate(np.where(np.isfinite(column), np.arange(len(column)), 0))


def _usable(rows: Floats, limit: float, zero: bool) -> Floats:
    with np.errstate(all="ignore"):
        length = quaternions.norm(rows)
    good = (length < limit) & (zero | (length > 0))
    return np.where(good[:, None], rows, np.nan)
