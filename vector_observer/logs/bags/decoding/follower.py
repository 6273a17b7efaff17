"""Read a second topic in step with the IMU's."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vector_observer.logs.bags.containers.storage import Integers
from vector_observer.logs.bags.decoding.streams import Series

_STEP_BACK_NS = 1_000_000_000


class Follower:
    """Orders two topics by a clock, and by their place in the file where the clock cannot.

    The file's order alone would fail on bags that were written topic by topic.
    """

    def __init__(self, parts: Iterator[Series], first: Series, clock: str) -> None:
        self._parts = parts
        self._held = first
        self._used = False  # whether the first message held has been given a row
        self._clock = clock  # "time" or "stamp"
        self._latest: int | None = None
        self._clock_went_back = False

    def advance(self, imu: Series) -> tuple[Series, NDArray[np.intp]]:
        """The messages up to one past the end of `imu`, and the row of `imu` that follows each.

        The row is `len(imu)` for those that come later, which are given again next time, and -1
        for the last one that an earlier call gave a row.
        """
        leader = getattr(imu, self._clock)
        self._watch(leader if self._latest is None else np.append(self._latest, leader))
        self._latest = int(leader[-1])
        parts = [self._held]
        self._watch(getattr(self._held, self._clock))
        while self._rows(imu, parts[-1][-1:])[0] < len(imu) and (part := next(self._parts, None)):
            self._watch(np.append(getattr(parts[-1], self._clock)[-1], getattr(part, self._clock)))
            parts.append(part)
        series = Series.joined(parts)
        rows = np.maximum.accumulate(self._rows(imu, series))
        if self._used:
            rows[0] = -1
        used = int((rows < len(imu)).sum())
        self._held, self._used = series[max(used - 1, 0) :], used > 0
        return series, rows

    def _watch(self, clock: Integers) -> None:
        self._clock_went_back |= bool((np.diff(clock) < -_STEP_BACK_NS).any())

    def _rows(self, imu: Series, series: Series) -> NDArray[np.intp]:
        rows = np.searchsorted(imu.position, series.position)
        if self._clock_went_back:
            return rows
        leader = np.maximum.accumulate(getattr(imu, self._clock))
        clock = getattr(series, self._clock)
        return np.clip(rows, leader.searchsorted(clock), leader.searchsorted(clock, "right"))
