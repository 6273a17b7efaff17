"""Put the samples of a sensor with stamps of its own on the IMU's rows."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.intake.samples import NO_STAMP, Floats, Stamps

_FURTHEST_NS = 1_000_000_000


def mag_columns(
    count: int, rows: NDArray[np.intp], stamp: Stamps, mag: Floats
) -> tuple[Floats, Stamps]:
    """`Samples.mag` and `mag_stamp` for `count` rows, given the row that each sample goes with.

    Of several samples for one row, the last finite one is kept, or else the last.
    """
    order = np.lexsort((np.isfinite(mag).all(axis=1), rows))
    order = order[rows[order] < count]
    last = order[np.diff(rows[order], append=count) != 0]
    column, stamps = np.full((count, 3), np.nan), np.full(count, NO_STAMP)
    column[rows[last]], stamps[rows[last]] = mag[last], stamp[last]
    return column, stamps


def nearest(wanted: Stamps, after: NDArray[np.intp], stamp: Stamps, values: Floats) -> Floats:
    """For each wanted stamp, sample `after` or the one before, whichever is nearer.

    NaN where neither is within a second.
    """
    earlier, later = np.maximum(after - 1, 0), np.minimum(after, len(stamp) - 1)
    rows = np.where(abs(stamp[later] - wanted) < abs(stamp[earlier] - wanted), later, earlier)
    return np.where((abs(stamp[rows] - wanted) <= _FURTHEST_NS)[:, None], values[rows], np.nan)
