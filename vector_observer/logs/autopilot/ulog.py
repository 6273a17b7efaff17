"""PX4's ULog, through pyulog."""

from __future__ import annotations

import io
import mmap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vector_observer.errors import InputError, require
from vector_observer.logs.autopilot.streams import Track, Tracks, fresh, to_recording
from vector_observer.logs.library import reading
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.recording import Recording

MAGIC = b"ULog\x01\x12\x35"

_HEADER_SIZE = 16
_GAUSS = 1e-4
_NO_TIMESTAMP = 0x7FFFFFFF  # in a relative timestamp: that sensor's values are invalid
_XYZ = ("x", "y", "z")


def _array(name: str, length: int = 3) -> tuple[str, ...]:
    return tuple(f"{name}[{index}]" for index in range(length))


# Topics and their fields, the best first. gyro_rad_s is the name in the very first ULogs.
_GYRO = [
    ("sensor_combined", _array("gyro_rad")),
    ("sensor_combined", _array("gyro_rad_s")),
    ("sensor_gyro", _XYZ),
]
_ACCEL = [("sensor_combined", _array("accelerometer_m_s2")), ("sensor_accel", _XYZ)]
_MAG = [
    ("vehicle_magnetometer", _array("magnetometer_ga")),
    ("sensor_combined", _array("magnetometer_ga")),
    ("sensor_mag", _XYZ),
]
_ATTITUDE = [
    (topic, _array("q", 4))
    for topic in ("vehicle_attitude", "estimator_attitude", "vehicle_attitude_groundtruth")
]


def read(path: Path, options: ReadOptions) -> Recording:
    pyulog = require("pyulog", "tools")
    topics = [topic for topic, _ in (*_GYRO, *_ACCEL, *_MAG, *_ATTITUDE)]
    with reading("ULog"), _File(path) as file:
        log = pyulog.ULog(file, topics)
    with np.errstate(all="ignore"):
        tracks = Tracks(
            gyro=list(_tracks(log, _GYRO)),
            accel=list(_tracks(log, _ACCEL, "accelerometer")),
            mag=[fresh(track) for track in _tracks(log, _MAG, "magnetometer", _GAUSS)],
            attitude=list(_tracks(log, _ATTITUDE)),
        )
        damage = _damage(log, path)
        if not (tracks.gyro and tracks.accel):
            cause = "it is corrupt or cut short" if damage else "check SDLOG_PROFILE"
            raise InputError(f"the ULog has no sensor_combined samples: {cause}")
        return to_recording("PX4 ULog", tracks, options, [*damage, *_dropouts(log)])


class _File(io.BufferedReader):
    """At the end of a damaged file, pyulog can seek back and read the same bytes for ever."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._size = path.stat().st_size
        self._returns_left = 20

    def seek(self, offset: int, whence: int = 0, /) -> int:
        self._returns_left -= self.tell() >= self._size
        if self._returns_left < 0:
            raise EOFError("it ends inside a message")
        return super().seek(offset, whence)


def _tracks(
    log: Any, places: Sequence[tuple[str, Sequence[str]]], sensor: str = "", scale: float = 1.0
) -> Iterator[Track]:
    """`sensor` is how the fields of its own timestamp start in sensor_combined."""
    for topic, fields in places:
        instances = [found for found in log.data_list if found.name == topic]
        for instance in instances:
            data = instance.data
            if not all(field in data for field in ("timestamp", *fields)):
                continue
            values = np.column_stack([data[field] for field in fields]).astype(np.float64) * scale
            stamp, valid = _microseconds(data, sensor)
            if sensor == "magnetometer":
                stamp, values = stamp[valid], values[valid]
            else:
                values[~valid] = np.nan
            name = f"{topic}[{instance.multi_id}]" if len(instances) > 1 else topic
            note = ""
            if fields == _XYZ:
                note = f"{name} is raw: without the calibration and the board's rotation"
            if valid.any():
                yield Track(name, stamp * 1000, values, note)


def _microseconds(data: dict[str, Any], sensor: str) -> tuple[Any, Any]:
    """When each sample was taken, which precedes its publication, and whether it is valid."""
    stamp = data["timestamp"].astype(np.int64)
    if (relative := data.get(f"{sensor}_timestamp_relative")) is not None:
        return stamp + relative.astype(np.int64), relative != _NO_TIMESTAMP
    if (own := data.get(f"{sensor}_timestamp[0]")) is not None:
        return own.astype(np.int64), own != 0
    sampled = data.get("timestamp_sample", stamp).astype(np.int64)
    return np.where(sampled > 0, sampled, stamp), np.ones(len(stamp), bool)


def _damage(log: Any, path: Path) -> list[str]:
    if log.file_corruption:
        return ["warning: parts of the ULog are corrupt; read the rest"]
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        offset, size = _HEADER_SIZE, len(data)
        while offset + 3 <= size:
            offset += 3 + data[offset] + (data[offset + 1] << 8)
    if offset != size and not log.has_data_appended:
        return ["warning: the ULog is cut short, as by a power loss; read what it holds"]
    return []


def _dropouts(log: Any) -> list[str]:
    lost = sum(dropout.duration for dropout in log.dropouts)
    return [f"the logger lost {lost} ms of data (dropouts: {len(log.dropouts)})"] if lost else []
