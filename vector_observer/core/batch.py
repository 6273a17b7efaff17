"""The estimator for recorded data: whole arrays at a time."""

from __future__ import annotations

import importlib.util
import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vector_observer.core.estimator import Estimator
from vector_observer.core.health import events
from vector_observer.core.health.findings import WITH_FIGURES
from vector_observer.core.health.tally import Health
from vector_observer.core.intake.clock import STAMP_LIMIT
from vector_observer.core.intake.samples import NO_STAMP, Floats, Samples
from vector_observer.core.loop import AT_REST, DISTURBED, Columns, Rows, run_rows
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError

_WORTH_COMPILING = 100_000  # samples in this process; fewer are done before Numba has loaded
_PLAIN_BLOCK = 50_000  # rows turned into lists at a time

_plain_samples = 0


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
        count = len(samples)
        out = Columns(
            np.empty((count, 4)),
            np.empty((count, 3)),
            np.empty(count),
            np.empty(count),
            np.empty(count, np.int32),
        )
        arrays = (samples.stamp, samples.gyr, samples.acc, samples.mag, samples.mag_stamp)
        if _should_compile(count) if self._compiled is None else self._compiled:
            self._fill(Rows(*map(_uniform, arrays)), out, compiled=True)
        else:
            for first in range(0, count, _PLAIN_BLOCK):
                block = slice(first, first + _PLAIN_BLOCK)
                rows = Rows(*(array[block].tolist() for array in arrays))
                self._fill(rows, Columns(*(column[block] for column in out)), compiled=False)
        self._tally.imu_samples += count
        self._tally.mag_samples += int(np.count_nonzero(samples.mag_stamp != NO_STAMP))
        self._count(out.flags & ~(AT_REST | DISTURBED | WITH_FIGURES))
        marks = ((out.flags & bits) != 0 for bits in (AT_REST, DISTURBED, events.SKIPPED))
        return Result(*out[:4], *marks, self.health())  # type: ignore[call-arg,arg-type]

    def _fill(self, rows: Rows, out: Columns, compiled: bool) -> None:
        loop = run_rows
        if compiled:
            from vector_observer.core.compiled import compiled_rows

            loop = compiled_rows()
        row = 0
        while row < len(rows.stamp):
            self._tracker, self._belief, self._output, row = loop(
                self._tracker, self._belief, self._output, self._coefficients, rows, out, row
            )
            self._tally.record(int(out.flags[row - 1]) & WITH_FIGURES, self._belief)

    def _count(self, found: NDArray[np.int32]) -> None:
        backwards = found[::-1]
        ages = np.flatnonzero(backwards != 0)
        kinds, latest, counts = np.unique(backwards[ages], return_index=True, return_counts=True)
        for kind, age, count in zip(kinds, ages[latest], counts, strict=True):
            self._tally.record(int(kind), self._belief, int(count), int(age))


def _should_compile(count: int) -> bool:
    """Use Numba once it is loaded, or once plain Python would have cost more than loading it."""
    global _plain_samples
    if "vector_observer.core.compiled" in sys.modules:
        return True
    _plain_samples += count
    return _plain_samples >= _WORTH_COMPILING and importlib.util.find_spec("numba") is not None


def _uniform(array: NDArray[np.generic]) -> NDArray[np.generic]:
    """A contiguous read-only view: Numba would compile again for each other kind of array."""
    view = np.ascontiguousarray(array, np.int64 if array.ndim == 1 else np.float64).view()
    view.flags.writeable = False
    return view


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
