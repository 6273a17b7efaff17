"""Read a second topic in step with the IMU's."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vector_observer.logs.bags.containers.storage import Integers
from vector_observer.logs.bags.decoding.streams import Series

_STEP_BACK_NS = 1_000_000_000


class Follower:
    """Orders two topics by bag time, and by their place in the file where that cannot.

    The file's order alone would fail on bags that were written topic by topic.
    """

    def __init__(self, parts: Iterator[Series], first: Series) -> None:
        self._parts = parts
        self._held = first  # the messages that have no row yet
        self._latest = int(first.time[0])
        self._imu_latest: int | None = None
        self._clock_went_back = False
        self._watch_own(first)

    @classmethod
    def of(cls, parts: Iterator[Series]) -> Follower | None:
        """None if the topic gives nothing."""
        first = next(parts, None)
        return cls(parts, first) if first else None

    def due(self, imu: Series) -> tuple[Series, NDArray[np.intp]]:
        """The messages not yet given that precede one of `imu`, and the row that follows each."""
        self._watch(imu.time if self._imu_latest is None else np.append(self._imu_latest, imu.time))
        self._imu_latest = int(imu.time[-1])
        parts = [self._held]
        while (self._rows(imu, parts[-1][-1:]) < len(imu)).all() and (
            part := next(self._parts, None)
        ):
            self._watch_own(part)
            parts.append(part)
        series = Series.joined(parts) if len(parts) > 1 else self._held
        rows = np.maximum.accumulate(self._rows(imu, series))
        count = int(rows.searchsorted(len(imu)))
        self._held = series[count:]
        return series[:count], rows[:count]

    def _watch_own(self, part: Series) -> None:
        self._watch(np.append(self._latest, part.time))
        self._latest = int(part.time[-1])

    def _watch(self, time: Integers) -> None:
        self._clock_went_back |= bool((np.diff(time) < -_STEP_BACK_NS).any())

    def _rows(self, imu: Series, series: Series) -> NDArray[np.intp]:
        rows = np.searchsorted(imu.position, series.position)
        if self._clock_went_back:
            return rows
        leader = np.maximum.accumulate(imu.time)
        time = series.time
        return np.clip(rows, leader.searchsorted(time), leader.searchsorted(time, "right"))
