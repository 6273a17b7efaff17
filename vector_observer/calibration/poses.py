"""The attitudes in which the sensor was laid down, whatever its accelerometer's errors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats

_BLOCK = 0.5  # s over which stillness is judged
_FEWEST_SAMPLES = 4  # in a block
_FEWEST_BLOCKS = 2  # in a rest, after the first and the last are left out
_NOISE_MARGIN = 3.0  # times the scatter of the recording's quietest blocks
# The scatter that always counts as still, and that never does.
_GYRO_SCATTER = 0.01, 0.1  # rad/s
_ACCEL_SCATTER = 0.03, 0.6  # m/s²
_TURNING = 0.03  # rad/s from the gyro's usual reading at rest


class Poses(NamedTuple):
    """One row for each rest."""

    acc: Floats  # (N, 3), m/s², the mean
    error: Floats  # (N,), m/s², the standard deviation that noise leaves in that mean
    gyr: Floats  # (N, 3), rad/s, the mean
    seconds: Floats  # (N,)


def find_poses(seconds: Floats, gyr: Floats, acc: Floats) -> Poses:
    """Rests of two seconds or more. Rows that are not finite are left out."""
    good = np.isfinite(gyr + acc).all(axis=1)
    seconds, gyr, acc = seconds[good], gyr[good], acc[good]
    length = max(_BLOCK, _FEWEST_SAMPLES * float(np.median(np.diff(seconds))))
    starts = np.flatnonzero(np.diff(seconds // length, prepend=-1))
    counts = np.diff(starts, append=len(seconds))
    rate, rate_scatter = _block_statistics(gyr, starts, counts)
    force, force_scatter = _block_statistics(acc, starts, counts)
    full = counts >= _FEWEST_SAMPLES - 1
    limit = _limit(force_scatter[full], *_ACCEL_SCATTER)
    still = full & (force_scatter <= limit)
    still &= rate_scatter <= _limit(rate_scatter[full], *_GYRO_SCATTER)
    if still.any():
        still &= quaternions.norm(rate - np.median(rate[still], axis=0)) <= _TURNING
    # A gap in the recording may hide a change of attitude.
    goes_on = still[1:] & still[:-1] & (quaternions.norm(np.diff(force, axis=0)) <= limit)
    edges = np.flatnonzero(np.diff(goes_on, prepend=False, append=False)).reshape(-1, 2)
    rests = [slice(starts[a + 1], starts[b]) for a, b in edges if b - a > _FEWEST_BLOCKS]
    return Poses(
        np.reshape([acc[rest].mean(axis=0) for rest in rests], (-1, 3)),
        np.array([np.sqrt(acc[rest].var(axis=0).mean() / len(acc[rest])) for rest in rests]),
        np.reshape([gyr[rest].mean(axis=0) for rest in rests], (-1, 3)),
        np.array([seconds[rest.stop] - seconds[rest.start] for rest in rests]),
    )


def _block_statistics(
    values: Floats, starts: NDArray[np.intp], counts: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Each block's mean, and the RMS distance of its samples from that."""
    mean = np.add.reduceat(values, starts) / counts[:, None]
    squares = ((values - np.repeat(mean, counts, axis=0)) ** 2).sum(axis=1)
    return mean, np.sqrt(np.add.reduceat(squares, starts) / counts)


def _limit(scatter: Floats, always: float, never: float) -> float:
    quiet = np.percentile(scatter, 10) if len(scatter) else 0.0
    return float(np.clip(_NOISE_MARGIN * quiet, always, never))
