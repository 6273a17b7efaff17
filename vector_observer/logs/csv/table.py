"""One CSV file as stamped readings of each sensor, block by block."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.intake.samples import NO_STAMP, Floats, Stamps
from vector_observer.errors import InputError
from vector_observer.logs.csv import time as csv_time
from vector_observer.logs.csv.columns import layout as csv_layout
from vector_observer.logs.csv.columns import units as csv_units
from vector_observer.logs.csv.columns.layout import Vector
from vector_observer.logs.csv.columns.names import Column, slug
from vector_observer.logs.csv.text import header as csv_header
from vector_observer.logs.csv.text import lines as csv_text
from vector_observer.logs.csv.text.cells import CellParser, Cells, is_empty
from vector_observer.logs.options import ReadOptions


class Readings(NamedTuple):
    """One sensor's samples in a block."""

    row: NDArray[np.intp]  # where each stands in the file, counting rows of data
    stamp: Stamps
    value: Floats  # in SI

    def take(self, which: slice | NDArray[np.bool_]) -> Readings:
        return Readings(self.row[which], self.stamp[which], self.value[which])

    @staticmethod
    def join(*parts: Readings) -> Readings:
        row, stamp, value = (np.concatenate(field) for field in zip(*parts, strict=True))
        return Readings(row, stamp, value)


class Table:
    """Reads the top of the file at once; iterating reads the rest."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        needed: tuple[str, ...],
        optional: tuple[str, ...] = (),
    ) -> None:
        self.path, self._options = path, options
        blocks = csv_text.blocks(path)
        lines = next(blocks, csv_text.Block(1, "")).text.split("\n", csv_header.SEARCHED_LINES)
        header = csv_header.find_header(lines, frozenset(slug(n) for _, n in options.columns))
        if header is None:
            problem = "holds no table" if "".join(lines).strip() else "is empty"
            raise InputError(f"{path} {problem}: expected CSV such as t,gx,gy,gz,ax,ay,az")
        try:
            self.layout = csv_layout.choose(header.names, options, needed, optional)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        self.notes = list(self.layout.notes)
        first = csv_text.Block(header.lines + 1, "\n".join(lines[header.lines :]))
        self._blocks = chain([first], blocks)
        self._first_row = csv_header.split(first.text.lstrip().partition("\n")[0], header.separator)
        self._parser = self._make_parser(header)
        self._parser.learn_decimal_mark(first, options.decimal)
        self._lead = needed[0]  # the sensor that --sample-rate counts
        self._counted = 0
        self._clocks: dict[str, tuple[Column, float]] = {}  # by sensor, with its unit in ns

    def __iter__(self) -> Iterator[dict[str, Readings]]:
        timeless = 0
        for block in self._blocks:
            first_row = self._parser.rows
            cells = self._parser.parse(block)
            try:
                readings = self._readings(cells, first_row)
            except InputError as error:
                raise InputError(f"{self.path}: {error}") from error
            timeless += int((readings[self._lead].stamp == NO_STAMP).sum())
            yield {
                sensor: found.take(found.stamp != NO_STAMP) for sensor, found in readings.items()
            }
        if self._parser.unreadable:
            self.notes.append(f"{self.path.name}: {self._parser.faults()}")
        if timeless:
            self.notes.append(
                f"{self.path.name}: rows left out, their time empty or out of range: {timeless}"
            )

    def frame(self, sensor: str) -> str:
        """The sensor's frame id, where the file has one."""
        vector = self.layout.vectors.get(sensor)
        column = vector.header.get("frame") if vector else None
        return "".join(self._first_row[column.position : column.position + 1]) if column else ""

    def _make_parser(self, header: csv_header.Header) -> CellParser:
        vectors = self.layout.vectors
        numbers = [column.position for vector in vectors.values() for column in vector.columns]
        clocks = [self.layout.time]
        clocks += [v.header.get(part) for v in vectors.values() for part in ("stamp", "nanosec")]
        times = [] if self._options.rate else sorted({c.position for c in clocks if c})
        starts = [v.columns[0].position for s, v in vectors.items() if s not in ("gyro", "accel")]
        # Columns without a name at the end come from a separator too many in the header.
        named = max((i + 1 for i, name in enumerate(header.names) if name), default=0)
        short_widths = frozenset([*starts, named]) - {0}
        return CellParser(self.path, header, tuple(numbers), tuple(times), short_widths)

    def _readings(self, cells: Cells, first_row: int) -> dict[str, Readings]:
        readings: dict[str, Readings] = {}
        for sensor, vector in self.layout.vectors.items():
            values = np.column_stack([cells.values[c.position] for c in vector.columns])
            empty = is_empty(values)
            rows = np.flatnonzero(~empty.all(axis=1))
            if (
                len(rows) > 2
                and sensor not in csv_layout.VELOCITIES
                and (unused := empty.all(axis=0)).any()
            ):
                name = vector.columns[int(unused.argmax())].name
                self.notes.append(f"column '{name}' is empty, which spoils the {sensor} samples")
            with np.errstate(over="ignore"):
                values = values[rows] * vector.factors
            if sensor in csv_layout.VELOCITIES:
                measured, values = values, np.full((len(rows), 3), np.nan)
                values[:, ["xyz".index(c.axis) for c in vector.columns]] = measured
            if self._options.rate:
                lead = readings[self._lead].row - first_row if readings else rows
                count = self._counted + np.maximum(np.searchsorted(lead, rows, "right") - 1, 0)
                stamp = np.rint(count * (1e9 / self._options.rate)).astype(np.int64)
            else:
                stamp = self._stamps(sensor, vector, cells, rows)
            readings[sensor] = Readings(rows + first_row, stamp, values)
        self._counted += len(readings[self._lead].row)
        return readings

    def _stamps(self, sensor: str, vector: Vector, cells: Cells, rows: NDArray[np.intp]) -> Stamps:
        if not len(rows):
            return np.zeros(0, np.int64)
        if sensor not in self._clocks:
            self._clocks[sensor] = self._choose_clock(vector, cells, rows)
        column, unit = self._clocks[sensor]
        stamps = _column_stamps(column, unit, cells, rows)
        if column.sensor == "stamp" and "nanosec" in vector.header:
            fraction = _column_stamps(vector.header["nanosec"], 1.0, cells, rows)
            known = (stamps != NO_STAMP) & (fraction != NO_STAMP)
            stamps = np.where(known, stamps + fraction, NO_STAMP)
        return stamps

    def _choose_clock(
        self, vector: Vector, cells: Cells, rows: NDArray[np.intp]
    ) -> tuple[Column, float]:
        """The message's own stamp if it is set, else the table's time."""
        column = vector.header.get("stamp") or self.layout.time
        if column is None:
            raise InputError(
                "no time column: name it by --columns t=NAME_OR_NUMBER, or give --sample-rate HZ"
            )
        if column.sensor == "stamp" and self.layout.time:
            parts = [c for c in vector.header.values() if c.sensor != "frame"]
            if not any((cells.values[c.position][rows] > 0).any() for c in parts):
                self.notes.append(f"'{column.name}' is zero: using '{self.layout.time.name}'")
                column = self.layout.time
        _refuse_rounded(column, cells.times[column.position][rows])
        for known, unit in self._clocks.values():
            if known == column:
                return known, unit
        return column, csv_layout.unit_factor(column, self._options) or self._infer_unit(
            column, cells.values[column.position][rows]
        )

    def _infer_unit(self, column: Column, values: Floats) -> float:
        named_t = slug(column.name) == "t"
        try:
            unit = csv_time.infer_unit(values[np.isfinite(values)], named_t)
        except ValueError as error:
            raise InputError(f"column '{column.name}' {error}") from error
        if not (named_t and unit == "s"):
            self.notes.append(f"'{column.name}' is taken to be in {unit}; --time-unit sets it")
        return csv_units.factor("time", unit) or 1.0


def _column_stamps(column: Column, unit: float, cells: Cells, rows: NDArray[np.intp]) -> Stamps:
    values = cells.values[column.position][rows]
    return csv_time.to_stamps(values, cells.times[column.position][rows], unit)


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
