"""Put the samples of a sensor with stamps of its own on the IMU's rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.intake.samples import NO_STAMP, Floats, Stamps, Velocities

_FURTHEST_NS = 1_000_000_000


def mag_columns(
    count: int, rows: NDArray[np.intp], stamp: Stamps, mag: Floats
) -> tuple[Floats, Stamps]:
    """`Samples.mag` and `mag_stamp` for `count` rows, given the row that each sample goes with.

    Of several samples for one row, the last finite one is kept, or else the last.
    """
    kept = _last_of_each_row(count, rows, np.isfinite(mag).all(axis=1))
    column, stamps = np.full((count, 3), np.nan), np.full(count, NO_STAMP)
    column[rows[kept]], stamps[rows[kept]] = mag[kept], stamp[kept]
    return column, stamps


def velocity_columns(
    count: int, rows: NDArray[np.intp], stamp: Stamps, value: Floats, stddev: Floats
) -> Velocities:
    """The same for a velocity, of which one finite component is enough."""
    kept = _last_of_each_row(count, rows, np.isfinite(value).any(axis=1))
    columns = Velocities(np.full(count, NO_STAMP), *np.full((2, count, 3), np.nan))
    at = rows[kept]
    columns.stamp[at], columns.value[at], columns.stddev[at] = (
        stamp[kept],
        value[kept],
        stddev[kept],
    )
    return columns


def nearest(wanted: Stamps, after: NDArray[np.intp], stamp: Stamps, values: Floats) -> Floats:
    """For each wanted stamp, sample `after` or the one before, whichever is nearer.

    NaN where neither is within a second.
    """
    earlier, later = np.maximum(after - 1, 0), np.minimum(after, len(stamp) - 1)
    rows = np.where(abs(stamp[later] - wanted) < abs(stamp[earlier] - wanted), later, earlier)
    return np.where((abs(stamp[rows] - wanted) <= _FURTHEST_NS)[:, None], values[rows], np.nan)


def _last_of_each_row(count: int, rows: NDArray[np.intp], usable: Any) -> NDArray[np.intp]:
    order = np.lexsort((usable, rows))
    order = order[rows[order] < count]
    last: NDArray[np.intp] = order[np.diff(rows[order], append=count) != 0]
    return last
