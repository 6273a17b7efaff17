"""CSV as people save it: the project's layout, `rostopic echo -p`, PlotJuggler and the like."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.intake.samples import Floats, Samples, Velocities
from vector_observer.errors import InputError
from vector_observer.logs.csv.columns import names as csv_names
from vector_observer.logs.csv.columns.layout import VELOCITIES
from vector_observer.logs.csv.table import Readings, Table
from vector_observer.logs.csv.text import header as csv_header
from vector_observer.logs.csv.text import lines as csv_text
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.pairing import mag_columns
from vector_observer.logs.recording import Recording, Reference

_NOTHING = Readings(np.zeros(0, np.intp), np.zeros(0, np.int64), np.zeros((0, 3)))


def is_recording(path: Path) -> bool:
    """Whether a text file has columns named for a gyro and an accelerometer."""
    try:
        lines = next(csv_text.blocks(path)).text.split("\n", csv_header.SEARCHED_LINES)
    except (InputError, StopIteration):
        return False
    header = csv_header.find_header(lines, frozenset())
    columns = [csv_names.describe(0, name) for name in header.names] if header else []
    return {"gyro", "accel"} <= {column.sensor for column in columns if column}


def read_chunks(path: Path, options: ReadOptions) -> Iterator[Recording]:
    """The file in pieces of a few megabytes of text."""
    optional = ("reference",) if options.mag_file else ("mag", "reference")
    table = Table(path, options, ("gyro", "accel"), (*optional, *VELOCITIES))
    magnetometer = (
        _MagFile(options.mag_file, options) if options.mag_file else _Columns(table, "mag")
    )
    velocities = [_Columns(table, name) for name in VELOCITIES if name in table.layout.vectors]
    last_accel, last = _NOTHING, None
    waiting: list[Readings] = []  # references from blocks that had no IMU sample
    for block in table:
        gyro, accel = block["gyro"], Readings.join(last_accel, block["accel"])
        last_accel = accel.take(slice(-1, None))
        mag = magnetometer.beside(gyro, block)
        moving = {v.sensor: _velocities(v.beside(gyro, block)) for v in velocities}
        waiting += [block["reference"]] if "reference" in block else []
        if len(gyro.row):
            if last:
                yield last
            acc = _held(accel, gyro, table)
            last = Recording(
                Samples(
                    gyro.stamp,
                    gyro.value,
                    acc,
                    mag.value,
                    mag.stamp,
                    moving.get("world_velocity"),
                    moving.get("body_velocity"),
                ),
                _source(table, magnetometer.table),
                _reference(table, waiting, gyro, options),
                imu_frame=table.frame("gyro"),
                mag_frame=magnetometer.table.frame("mag"),
            )
            waiting = []
    if last is None:
        raise InputError(f"{path} has no rows with a gyro sample. {' '.join(table.notes)}".strip())
    # The last piece is held back, so that it can carry what was found on the way.
    yield replace(last, notes=tuple(dict.fromkeys([*table.notes, *magnetometer.finish()])))


class _Columns:
    """A slower sensor in the IMU's own file: each sample goes with the next row of the gyro."""

    def __init__(self, table: Table, sensor: str) -> None:
        self.table, self.sensor = table, sensor
        self._waiting = _NOTHING

    def beside(self, gyro: Readings, block: dict[str, Readings]) -> Readings:
        found = Readings.join(self._waiting, block.get(self.sensor, _NOTHING))
        slots = np.searchsorted(gyro.row, found.row)
        self._waiting = found.take(slots == len(gyro.row))
        return _placed(found, slots, gyro)

    def finish(self) -> list[str]:
        return []


class _MagFile:
    """A magnetometer in a file of its own, matched to the gyro by time."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.table = Table(path, options, ("mag",))
        self._blocks = (block["mag"] for block in self.table)
        self._waiting = _NOTHING
        self._starts: list[int] = []  # the first stamp of each file
        self._overlaps = False

    def beside(self, gyro: Readings, block: dict[str, Readings]) -> Readings:
        if not len(gyro.row):
            return _NOTHING
        # The running minimum from the end is sorted, and one wild stamp in the future leaves it so.
        times = np.minimum.accumulate(gyro.stamp[::-1])[::-1]
        mag = self._waiting
        while not (len(mag.row) and mag.stamp[-1] > times[-1]):
            more = next(self._blocks, None)
            if more is None:
                break
            mag = Readings.join(mag, more)
        if not self._starts:
            self._starts = [int(times[0]), *mag.stamp[:1].tolist()]
        slots = np.searchsorted(times, mag.stamp)
        self._waiting = mag.take(slots == len(times))
        self._overlaps |= bool(((mag.stamp >= times[0]) & (slots < len(times))).any())
        return _placed(mag, slots, gyro)

    def finish(self) -> list[str]:
        if len(self._starts) < 2:
            raise InputError(f"{self.table.path} has no rows with a magnetometer sample")
        if not self._overlaps:
            imu, mag = (stamp / 1e9 for stamp in self._starts)
            raise InputError(
                f"{self.table.path} starts at {mag:.3f} s and the IMU's file at {imu:.3f} s, and "
                "they do not overlap: both files need times from the same clock"
            )
        for _ in self._blocks:  # The table's notes are complete once it is read to its end.
            pass
        return self.table.notes


def _placed(mag: Readings, slots: NDArray[np.intp], gyro: Readings) -> Readings:
    """One row per gyro sample, holding the last magnetometer sample that has its slot."""
    # As in `estimate`, a row of NaN is no sample: that is how NumPy and MATLAB save a blank.
    used = ~np.isnan(mag.value).all(axis=1)
    value, stamp = mag_columns(len(gyro.row), slots[used], mag.stamp[used], mag.value[used])
    return Readings(gyro.row, stamp, value)


def _velocities(found: Readings) -> Velocities:
    return Velocities(found.stamp, found.value, np.broadcast_to(np.nan, found.value.shape))


def _held(accel: Readings, gyro: Readings, table: Table) -> Floats:
    """The accelerometer at each row of the gyro; they differ in an export of two topics."""
    latest = np.searchsorted(accel.row, gyro.row, "right")
    if not np.array_equal(np.append(-1, accel.row)[latest], gyro.row):
        table.notes.append("some gyro rows have no accelerometer sample: the last one is held")
    return np.vstack([np.full(3, np.nan), accel.value])[latest]


def _reference(
    table: Table, parts: list[Readings], gyro: Readings, options: ReadOptions
) -> Reference | None:
    if not parts:
        return None
    found = Readings.join(*parts)
    vector, imu = table.layout.vectors["reference"], table.layout.vectors["gyro"]
    valid = np.isfinite(found.value).all(axis=1) & found.value.any(axis=1)
    quaternion = np.where(np.reshape(valid, (-1, 1)), found.value, np.nan)
    same_source = vector.columns[0].source == imu.columns[0].source
    # A driver without a filter leaves its message's orientation at zero or at the identity.
    unset = same_source and imu.columns[0].source and not found.value[:, 1:].any()
    if not valid.any() or (unset and not options.reference):
        return None
    if not (same_source and np.isin(found.row, gyro.row).all()):
        return Reference(str(vector), found.stamp, quaternion)
    # The reference shares the IMU's rows, so an empty cell says that it was lost.
    on_rows = np.full((len(gyro.row), 4), np.nan)
    on_rows[np.searchsorted(gyro.row, found.row)] = quaternion
    return Reference(str(vector), gyro.stamp, on_rows)


def _source(table: Table, mag_table: Table) -> str:
    vectors = table.layout.vectors
    parts = [f"{sensor} {vectors[sensor]}" for sensor in vectors if sensor != "reference"]
    if mag_table is not table:
        parts.append(f"mag {mag_table.layout.vectors['mag']} of {mag_table.path.name}")
    return "CSV: " + ", ".join(parts)
