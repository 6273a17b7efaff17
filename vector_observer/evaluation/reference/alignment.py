"""How a reference is brought onto the IMU's samples: its clock, its axes, the rows scored."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from vector_observer.core.algebra import quaternions, rotation
from vector_observer.core.intake.samples import Floats, Samples, Stamps
from vector_observer.core.paper.attitude import east_north_up
from vector_observer.errors import InputError
from vector_observer.logs.recording import Reference

AUTO: Literal["auto"] = "auto"
Angles = tuple[float, float, float]

_BRIDGED_SECONDS = 0.25  # a hole in the reference is bridged up to this, or 2.5 of its periods
_OFFSET_RANGE = 1.0  # s, either way, searched by `auto`
_FIT_STEP = 0.01  # s
_FIT_WINDOW = 10  # steps over which rates are averaged: a differenced reference is noisy
_MAX_FIT_ROWS = 50_000
_MIN_AGREEMENT = 0.8  # correlation of the two rates below which a fit is refused


@dataclass(frozen=True)
class Alignment:
    """What is done to make estimate and reference comparable. By default, nothing."""

    time_offset: float | Literal["auto"] = 0.0  # s, added to the reference's stamps
    mounting: Angles | Literal["auto"] = (0.0, 0.0, 0.0)  # rad, the IMU in the reference's body
    align_heading: bool = False  # remove each filter's constant heading offset
    skip: float = 0.0  # s at the start that are not scored

    def __str__(self) -> str:
        used = []
        if self.time_offset == AUTO:
            used.append("time offset fitted")
        elif self.time_offset:
            used.append(f"time offset {self.time_offset:+.4f} s")
        if self.mounting == AUTO:
            used.append("mounting fitted")
        elif any(self.mounting):
            used.append("mounting {:.2f}°, {:.2f}°, {:.2f}°".format(*np.degrees(self.mounting)))
        if self.align_heading:
            used.append("constant heading offset removed")
        if self.skip:
            used.append(f"first {self.skip:g} s skipped")
        return "; ".join(used) or "none"


def align(reference: Reference, samples: Samples, alignment: Alignment) -> tuple[Floats, Alignment]:
    """The reference at each IMU sample in the IMU's axes, and the alignment with `auto` fitted.

    Fits compare the reference's own rate of turn with the gyro, so they favour no filter.
    """
    offset, mounting = alignment.time_offset, alignment.mounting
    if offset == AUTO:
        offset = _fit_time_offset(reference, samples)
    reference = replace(reference, stamp=reference.stamp + round(offset * 1e9))
    if mounting == AUTO:
        mounting = _fit_mounting(reference, samples)
    attitude = resample(reference, samples.stamp)
    if any(mounting):
        attitude = quaternions.multiply(attitude, quaternions.from_euler(*mounting))
    return attitude, replace(alignment, time_offset=offset, mounting=mounting)


def resample(reference: Reference, stamp: Stamps) -> Floats:
    """Interpolate to the given stamps; NaN outside the reference and in its holes."""
    with np.errstate(all="ignore"):
        known = reference.quaternion / quaternions.norm(reference.quaternion)[:, None]
    if np.array_equal(reference.stamp, stamp):
        return known
    if len(known) < 2:
        return np.full((len(stamp), 4), np.nan)
    order = np.argsort(reference.stamp, kind="stable")
    times, known = reference.stamp[order], known[order]
    periods = np.diff(times)
    row = np.clip(np.searchsorted(times, stamp, side="right") - 1, 0, len(periods) - 1)
    fraction = (stamp - times[row]) / np.maximum(periods[row], 1)
    turn = quaternions.turn_between(known[:-1], known[1:])
    turn[periods > max(_BRIDGED_SECONDS * 1e9, 2.5 * float(np.median(periods)))] = np.nan
    part = quaternions.from_rotation_vector(turn[row] * fraction[:, None])
    attitude = quaternions.multiply(known[row], part)
    attitude[(fraction < 0) | (fraction > 1)] = np.nan
    for side in (row, row + 1):
        exact = times[side] == stamp
        attitude[exact] = known[side[exact]]
    return attitude


def _rates(reference: Reference, samples: Samples) -> tuple[Floats, Floats]:
    """The gyro's and the reference's mean rates over short windows, on one even grid."""
    usable = (np.abs(samples.gyr) < 1e3).all(axis=1)
    stamp, first = np.unique(samples.stamp[usable], return_index=True)
    if len(stamp) < 2 or stamp[-1] - stamp[0] > len(stamp) * 1e9:
        raise InputError("'auto' needs stamps without jumps: give the alignment as numbers")
    grid = np.arange(stamp[0], stamp[-1], round(_FIT_STEP * 1e9))
    seconds = (stamp - stamp[0]) / 1e9
    angle = np.cumsum(samples.gyr[usable][first] * np.diff(seconds, prepend=0)[:, None], axis=0)
    angle = np.column_stack([np.interp((grid - grid[0]) / 1e9, seconds, axis) for axis in angle.T])
    attitude = resample(reference, grid)
    turn = quaternions.turn_between(attitude[:-_FIT_WINDOW], attitude[_FIT_WINDOW:])
    window = _FIT_WINDOW * _FIT_STEP
    return (angle[_FIT_WINDOW:] - angle[:-_FIT_WINDOW]) / window, turn / window


def _match(gyro: Floats, turn: Floats) -> tuple[float, Floats, Floats]:
    """Turn the gyro's rates onto the reference's (Kabsch's method), whatever its bias.

    Gives their correlation then, the rotation matrix and the three singular values.
    """
    known = np.isfinite(turn[:, 0])
    if known.sum() < 10 * _FIT_WINDOW:
        return 0.0, np.eye(3), np.zeros(3)
    gyro, turn = (rate[known] - rate[known].mean(axis=0) for rate in (gyro, turn))
    left, spread, right = np.linalg.svd(turn.T @ gyro)
    handed = np.array([1, 1, np.linalg.det(left @ right)])
    energy = max(np.sqrt(np.vdot(gyro, gyro) * np.vdot(turn, turn)), 1e-300)
    return float(spread @ handed / energy), left * handed @ right, spread


def _fit_time_offset(reference: Reference, samples: Samples) -> float:
    """The shift at which the two rates agree best, whatever the mounting."""
    gyro, turn = _rates(reference, samples)
    reach = round(_OFFSET_RANGE / _FIT_STEP)
    padded = np.pad(turn, ((reach, reach), (0, 0)), constant_values=np.nan)
    stride = len(gyro) // _MAX_FIT_ROWS + 1
    agreement = [
        _match(gyro[::stride], padded[shift : shift + len(gyro) : stride])[0]
        for shift in range(2 * reach + 1)
    ]
    best = int(np.argmax(agreement))
    if agreement[best] < _MIN_AGREEMENT or best in (0, 2 * reach):
        raise InputError(
            f"no time offset within ±{_OFFSET_RANGE:g} s makes the reference turn like the gyro: "
            "the recording needs varied rotation, or give --time-offset in seconds"
        )
    before, peak, after = agreement[best - 1 : best + 2]
    vertex = best + (before - after) / (2 * (before - 2 * peak + after))
    return (reach - vertex) * _FIT_STEP


def _fit_mounting(reference: Reference, samples: Samples) -> Angles:
    agreement, matrix, spread = _match(*_rates(reference, samples))
    if agreement < _MIN_AGREEMENT or spread[1] < 0.01 * spread[0]:
        raise InputError(
            "the mounting cannot be fitted: the recording needs rotation about two axes and the "
            "right --time-offset, or give --mounting as ROLL,PITCH,YAW"
        )
    # The rows of the matrix are the reference's axes as the IMU sees them.
    return rotation.to_euler(east_north_up(tuple(matrix[2]), tuple(matrix[1])))
