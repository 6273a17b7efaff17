"""Sensor data in the order that the Estimator receives it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Stamps = NDArray[np.int64]

NO_STAMP = -(2**63)
"""In `Samples.mag_stamp`: no magnetometer sample came with this row."""


@dataclass(frozen=True)
class Samples:
    """One row per IMU sample, with the magnetometer sample that arrived last before it.

    A row whose `mag_stamp` is set but whose `mag` is not finite is a bad sample, and is counted.
    """

    stamp: Stamps  # (N,), ns
    gyr: Floats  # (N, 3), rad/s
    acc: Floats  # (N, 3), m/s²
    mag: Floats  # (N, 3), T; NaN where there is no sample
    mag_stamp: Stamps  # (N,), ns; NO_STAMP where there is no sample

    @classmethod
    def synchronous(cls, stamp: Stamps, gyr: Floats, acc: Floats, mag: Floats | None) -> Samples:
        """Rows whose magnetometer shares the IMU's stamps; a row of NaN is no sample."""
        if mag is None:
            return cls(stamp, gyr, acc, np.full_like(gyr, np.nan), np.full_like(stamp, NO_STAMP))
        missing = np.isnan(mag)
        absent = missing[:, 0] & missing[:, 1] & missing[:, 2]
        return cls(stamp, gyr, acc, mag, np.where(absent, NO_STAMP, stamp))

    def __len__(self) -> int:
        return len(self.stamp)

    def __getitem__(self, rows: slice | NDArray[np.bool_] | NDArray[np.intp]) -> Samples:
        return Samples(
            self.stamp[rows], self.gyr[rows], self.acc[rows], self.mag[rows], self.mag_stamp[rows]
        )
