"""The magnetometer's samples, each with the gyro's account of how the body had turned."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.logs.readings import Readings

WINDOW = 5.0  # s for which the gyro is trusted, and the outside field taken as constant
_MAX_SAMPLES = 5000
_IDLE_RATE = 0.02  # rad/s; thinning counts standing still as a turn this slow
_WEAKEST = 1e-30  # less is no field in any unit
_SPIKE = 10.0  # times the spread of most samples


@dataclass(frozen=True)
class Sweep:
    """One row per magnetometer sample that is used."""

    rows: NDArray[np.intp]  # in the recording
    field: Floats  # (N, 3), as the present parameters correct it
    window: NDArray[np.intp]  # counted from 0, ascending
    attitude: Floats  # (N, 3, 3), body to a frame that is fixed within each window
    # (N, 3, 7): the attitude's error per unit of gyro bias (3), gyro scale (3) and latency
    drift: Floats

    def window_mean(self, values: Floats, weight: Floats | None = None) -> Floats:
        """For each row, the mean of its window."""
        shape = (-1,) + (1,) * (values.ndim - 1)
        share = (np.ones(len(values)) if weight is None else weight).reshape(shape)
        starts = np.flatnonzero(np.diff(self.window, prepend=-1))
        sums = np.add.reduceat(values * share, starts) / np.add.reduceat(share, starts)
        return np.asarray(sums[self.window])

    def swings(self) -> tuple[Floats, Floats]:
        """How far three body axes swing within a window (RMS, rad, ascending), and those axes.

        The first is the one that the body mostly turns about. The axes are columns.
        """
        moved = self.attitude - self.window_mean(self.attitude)
        squares, axes = np.linalg.eigh(np.einsum("nij,nik->jk", moved, moved) / len(moved))
        return np.sqrt(np.abs(squares)), axes


def usable_rows(readings: Readings) -> NDArray[np.intp]:
    """The rows with a new magnetometer sample that is no spike."""
    rows = np.flatnonzero(
        (quaternions.norm(readings.mag) > _WEAKEST) & np.isfinite(readings.gyr[:, 0])
    )
    # Some loggers repeat the last sample on every row.
    rows = rows[np.diff(readings.mag[rows], axis=0, prepend=np.nan).any(axis=1)]
    if not len(rows):
        return rows
    typical = readings.mag[_thinned(rows, readings.gyr, _steps(readings.seconds)[0])]
    centre = np.median(typical, axis=0)
    spread = np.percentile(quaternions.norm(typical - centre), 95)
    return rows[quaternions.norm(readings.mag[rows] - centre) <= _SPIKE * spread]


def sweep(samples: Samples, readings: Readings, rows: NDArray[np.intp], bias: Floats) -> Sweep:
    """Integrate the gyro, less `bias`, and keep at most 5,000 of `rows`, evenly in angle turned."""
    step, is_gap = _steps(readings.seconds)
    rate = _bridged(readings.gyr - bias)
    rows = _thinned(rows, rate, step)
    turned = _running_product(quaternions.from_rotation_vector(rate * step[:, None]))
    matrix = np.stack([quaternions.rotate(turned, axis) for axis in np.eye(3)], axis=-1)
    per_bias = np.cumsum(matrix * step[:, None, None], axis=0)[rows]
    per_scale = np.cumsum(matrix * (rate * step[:, None])[:, None], axis=0)[rows]
    per_latency = matrix[rows] @ rate[rows, :, None]

    lead = (samples.mag_stamp[rows] - samples.stamp[rows]) / 1e9
    lead[np.abs(lead) > 0.5] = 0.0  # stamps from another clock
    carry = quaternions.from_rotation_vector(rate[rows] * lead[:, None])
    at_stamp = quaternions.multiply(turned[rows], carry)
    attitude = np.stack([quaternions.rotate(at_stamp, axis) for axis in np.eye(3)], axis=-1)

    marks = np.cumsum(is_gap)[rows] + np.floor(readings.seconds[rows] / WINDOW)
    _, first, window = np.unique(marks, return_index=True, return_inverse=True)
    integrals = np.concatenate([per_bias, per_scale], axis=2)
    drift = np.concatenate([integrals - integrals[first][window], per_latency], axis=2)
    return Sweep(rows, readings.mag[rows], window, attitude, drift)


def _steps(seconds: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Each sample's time step, 0 across a gap, and where the gaps are."""
    step = np.diff(seconds, prepend=seconds[0])
    is_gap = step > max(0.1, 4 * float(np.median(step)))
    return np.where(is_gap, 0.0, step), is_gap


def _bridged(rate: Floats) -> Floats:
    """With bad samples interpolated."""
    good = np.flatnonzero(np.isfinite(rate[:, 0]))
    return np.column_stack([np.interp(np.arange(len(rate)), good, axis) for axis in rate[good].T])


def _thinned(rows: NDArray[np.intp], rate: Floats, step: Floats) -> NDArray[np.intp]:
    """A long wait in one attitude must not outweigh the turning."""
    angle = np.cumsum((np.nan_to_num(quaternions.norm(rate)) + _IDLE_RATE) * step)[rows]
    marks = np.linspace(angle[0], angle[-1], _MAX_SAMPLES)
    return rows[np.unique(np.searchsorted(angle, marks))]


def _running_product(turns: Floats) -> Floats:
    """q₀, q₀q₁, q₀q₁q₂, ... in whole-array steps: the pairs' products first, then the rest."""
    if len(turns) < 2:
        return turns
    product = turns.copy()
    product[1::2] = _running_product(quaternions.multiply(turns[:-1:2], turns[1::2]))
    product[2::2] = quaternions.multiply(product[1:-1:2], turns[2::2])
    return product
