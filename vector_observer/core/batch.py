"""The estimator for recorded data: whole arrays at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vector_observer.core.compiled.choice import run_soonest
from vector_observer.core.estimator import Estimator
from vector_observer.core.health.tally import Health
from vector_observer.core.intake.clock import STAMP_LIMIT
from vector_observer.core.intake.samples import NO_STAMP, Floats, Samples, Velocities
from vector_observer.core.loop import Rows, empty_columns
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError

_NO_VELOCITIES = Velocities(np.empty(0, np.int64), np.empty((0, 3)), np.empty((0, 3)))


@dataclass(frozen=True)
class Result:
    """One row per IMU sample. A skipped sample repeats the last estimate."""

    quaternion: Floats  # (N, 4), w x y z, sensor to world
    bias: Floats  # (N, 3), rad/s
    tilt_stddev: Floats  # (N,), rad, about each horizontal axis
    heading_stddev: Floats  # (N,), rad
    at_rest: NDArray[np.bool_]
    mag_disturbed: NDArray[np.bool_]
    skipped: NDArray[np.bool_]
    health: Health  # at the end
    # (N,), m/s: the length of the latest innovation, NaN before the first; None without samples
    world_velocity_residual: Floats | None = None
    body_velocity_residual: Floats | None = None
    smoothed: bool = False


class BatchEstimator(Estimator):
    """Takes a recording chunk after chunk. `compiled` forces Numba on or off."""

    def __init__(self, parameters: Parameters | None = None, compiled: bool | None = None) -> None:
        super().__init__(parameters)
        self._compiled = compiled

    def run(self, samples: Samples) -> Result:
        if not self.mag_expected and len(samples):
            self.mag_expected = samples.mag_stamp.max() != NO_STAMP
        out = empty_columns(len(samples))
        run_soonest(self._state, self._coefficients, _rows(samples), out, self._compiled)
        return Result(*out, self.health())


def _rows(samples: Samples) -> Rows:
    flags = np.empty(0) if samples.clipped is None else samples.clipped
    world, body = samples.world_velocity or _NO_VELOCITIES, samples.body_velocity or _NO_VELOCITIES
    packed = (samples.stamp, samples.gyr, samples.acc, samples.mag_stamp, samples.mag)
    strided = (world.stamp, world.value, world.stddev, body.stamp, body.value, body.stddev)
    return Rows(
        np.require(flags, np.uint8, "C"),
        *(_native(array, "CA") for array in packed),
        *(_native(array, "A") for array in strided),
    )


def _native(array: NDArray[Any], requirements: Any) -> NDArray[Any]:
    kind = np.int64 if array.ndim == 1 else np.float64
    return np.require(array, kind, requirements).view(kind)


def run(
    samples: Samples, parameters: Parameters | None = None, compiled: bool | None = None
) -> Result:
    return BatchEstimator(parameters, compiled).run(samples)


def estimate(
    t: ArrayLike,
    gyr: ArrayLike,
    acc: ArrayLike,
    mag: ArrayLike | None = None,
    parameters: Parameters | None = None,
    *,
    world_velocity: ArrayLike | None = None,
    body_velocity: ArrayLike | None = None,
) -> Result:
    """Estimate attitude and gyro bias at each of N samples.

    `t` is in seconds; `gyr` (rad/s), `acc` (m/s²) and `mag` (T) are N×3. A NaN row of `mag`
    means no sample. So it does in the velocities (m/s, N×3; the world's is east, north, up), where
    one NaN is a component that was not measured. The default `parameters` are `default`'s.
    """
    seconds = _numbers("t", t)
    if seconds.ndim != 1:
        raise InputError(f"t must be a one-dimensional array of seconds, not {seconds.shape}")
    with np.errstate(invalid="ignore", over="ignore"):
        nanoseconds = np.rint(seconds * 1e9)
        stamp = nanoseconds.astype(np.int64)
    unusable = ~(np.abs(nanoseconds, out=nanoseconds) < STAMP_LIMIT)
    if unusable.all() and np.isfinite(seconds).any():
        raise InputError("t is too large to be seconds: divide it, by 1e9 if it is nanoseconds")
    stamp[unusable] = NO_STAMP
    optional = {"mag": mag, "world_velocity": world_velocity, "body_velocity": body_velocity}
    field, world, body = (
        None if value is None else _vectors(name, value, len(stamp))
        for name, value in optional.items()
    )
    rate, force = _vectors("gyr", gyr, len(stamp)), _vectors("acc", acc, len(stamp))
    return run(Samples.synchronous(stamp, rate, force, field, world, body), parameters)


def _numbers(name: str, value: ArrayLike) -> Floats:
    try:
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from error


def _vectors(name: str, value: ArrayLike, count: int) -> Floats:
    array = _numbers(name, value)
    if array.shape != (count, 3) and (count or array.size):
        raise InputError(f"{name} must have the shape ({count}, 3) to match t, not {array.shape}")
    return array.reshape(count, 3)
