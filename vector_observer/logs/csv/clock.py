"""A sensor's time cells as integer nanoseconds, exactly."""

from __future__ import annotations

import re
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.intake.samples import NO_STAMP, Floats, Stamps
from vector_observer.errors import InputError
from vector_observer.logs.csv.columns import times
from vector_observer.logs.csv.columns.contents import Contents
from vector_observer.logs.csv.columns.layout import Layout, Vector, unit_factor
from vector_observer.logs.csv.text import dates
from vector_observer.logs.csv.text.cells import Cells
from vector_observer.logs.csv.vocabulary import units
from vector_observer.logs.csv.vocabulary.names import Column, slug
from vector_observer.logs.options import ReadOptions

Rows = NDArray[np.intp]

_EXACT_BELOW = 2.0**50  # ns; up to here a float's rounding error stays under half a nanosecond
_LIMIT = 9e18  # ns; what fits in 64 bits
_SLOW_STEP = 0.12  # s; few log this slowly, and in ms it is the 8 kHz of a fast gyro
_COUNTER_BITS = (16, 24, 32)
_LONGEST_WRAPPED_STEP = 2e9  # ns


class Clock:
    """Follows one sensor's time through a file, past midnight and the overflows of a counter."""

    def __init__(self, time: Column, unit: float, fraction: Column | None, is_date: bool) -> None:
        self.time, self.unit, self._fraction = time, unit, fraction
        self._periods = [dates.DAY * 1e9] if is_date else [2**n * unit for n in _COUNTER_BITS]
        self._last, self._added = NO_STAMP, 0

    def stamps(self, cells: Cells, rows: Rows) -> Stamps:
        """NO_STAMP for a time that is not finite or is out of range."""
        stamps = _to_stamps(self.time, self.unit, cells, rows)
        if self._fraction:
            unit = units.factor("time", self._fraction.unit) or 1.0
            fraction = _to_stamps(self._fraction, unit, cells, rows)
            known = (stamps != NO_STAMP) & (fraction != NO_STAMP)
            return np.where(known, stamps + fraction, NO_STAMP)
        known = stamps != NO_STAMP
        stamps[known] = self._unwrapped(stamps[known])
        return stamps

    def _unwrapped(self, stamps: Stamps) -> Stamps:
        if not len(stamps):
            return stamps
        before = np.append(self._last, stamps[:-1])
        back = np.flatnonzero(stamps < before)
        added = np.zeros_like(stamps)
        for period in filter(lambda period: period < _LIMIT / 1e3, self._periods):
            step = stamps[back] - before[back].astype(float) + period
            longest = min(period / 16, _LONGEST_WRAPPED_STEP)
            added[back[(before[back] < period) & (step > 0) & (step < longest)]] = round(period)
        added = self._added + np.cumsum(added)
        self._last, self._added = int(stamps[-1]), int(added[-1])
        return stamps + added


class Clocks:
    """Chooses each sensor's Clock by its first samples.

    `inferred` has the units found so far by the column's name, and may be shared between files.
    """

    def __init__(
        self, contents: Contents, layout: Layout, options: ReadOptions, inferred: dict[str, str]
    ) -> None:
        self._contents, self._layout, self._options = contents, layout, options
        self._inferred = inferred
        self._clocks: dict[str, Clock] = {}
        self.notes: list[str] = []

    def stamps(self, sensor: str, cells: Cells, rows: Rows) -> Stamps:
        if not len(rows):
            return np.zeros(0, np.int64)
        if sensor not in self._clocks:
            self._clocks[sensor] = self._choose(self._layout.vectors[sensor], cells, rows)
        return self._clocks[sensor].stamps(cells, rows)

    def _choose(self, vector: Vector, cells: Cells, rows: Rows) -> Clock:
        """The message's own stamp if it is set, else the table's time."""
        time, fraction = self._layout.time, self._layout.fraction
        if stamp := vector.header.get("stamp"):
            parts = [c for c in vector.header.values() if c.sensor != "frame"]
            if time and not any((cells.values[c.position][rows] > 0).any() for c in parts):
                self.notes.append(f"'{stamp.name}' is zero: using '{time.name}'")
            else:
                time, fraction = stamp, vector.header.get("nanosec")
        assert time is not None
        _refuse_reversed(time, cells.values[time.position][rows])
        if times.is_date(self._contents, time):
            return Clock(time, 1e9, None, is_date=True)
        _refuse_rounded(time, cells.times[time.position][rows])
        unit = unit_factor(time, self._options) or self._infer_unit(time, cells, rows)
        return Clock(time, unit, fraction, is_date=False)

    def _infer_unit(self, column: Column, cells: Cells, rows: Rows) -> float:
        if column.name not in self._inferred:
            values, named_t = cells.values[column.position][rows], slug(column.name) == "t"
            try:
                unit = times.infer_unit(values[np.isfinite(values)], named_t)
            except ValueError as error:
                raise InputError(f"column '{column.name}' {error}") from error
            steps = np.diff(values[np.isfinite(values)])
            step = float(np.median(steps)) if len(steps) else 0.0
            if unit == "s" and _SLOW_STEP < step < 1:
                self.notes.append(
                    f"'{column.name}' is taken to be in s, which gives only {1 / step:.3g} Hz; "
                    f"for {1000 / step:.0f} Hz, give --time-unit ms"
                )
            elif not (named_t and unit == "s"):
                self.notes.append(f"'{column.name}' is taken to be in {unit}; --time-unit sets it")
            self._inferred[column.name] = unit
        return units.factor("time", self._inferred[column.name]) or 1.0


def _to_stamps(column: Column, unit: float, cells: Cells, rows: Rows) -> Stamps:
    values = cells.values[column.position][rows]
    valid = np.abs(values) < _LIMIT / abs(unit)
    nanoseconds = np.where(valid, values, 0.0) * unit
    stamps = np.rint(nanoseconds).astype(np.int64)
    rounded = np.abs(nanoseconds) >= _EXACT_BELOW
    scale, written = Decimal(unit), cells.times[column.position][rows[rounded]]
    stamps[rounded] = [round(Decimal(text) * scale) for text in written.tolist()]
    return np.where(valid, stamps, NO_STAMP)


def _refuse_reversed(column: Column, values: Floats) -> None:
    if (values[1:] < values[:-1]).sum() > max(2, 0.9 * len(values)):
        raise InputError(f"the times in '{column.name}' run backwards: put the oldest row first")


def _refuse_rounded(column: Column, written: NDArray[np.str_]) -> None:
    first = written[:20].tolist()
    if (
        len(first) > 2
        and len(set(first)) == 1
        and re.search(r"[1-9].*[eE]\+?(09|9|1\d)$", first[0])
    ):
        raise InputError(
            f"the times in '{column.name}' are rounded to {first[0]}, as a spreadsheet saves them: "
            "use the original file, or give --sample-rate HZ"
        )
