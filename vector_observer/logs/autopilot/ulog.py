"""PX4's ULog, through pyulog."""

from __future__ import annotations

import io
import mmap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vector_observer.errors import require
from vector_observer.logs.autopilot import px4
from vector_observer.logs.autopilot.px4 import array
from vector_observer.logs.autopilot.streams import Track, Tracks, fresh, no_imu, to_recording
from vector_observer.logs.library import reading
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.recording import Recording
from vector_observer.messages.px4 import NO_ACCEL, TESLA_PER_GAUSS

MAGIC = b"ULog\x01\x12\x35"

_HEADER_SIZE = 16
_XYZ = ("x", "y", "z")

# Topics and their fields, the best first. gyro_rad_s is the name in the very first ULogs.
_GYRO = [
    ("sensor_combined", array("gyro_rad")),
    ("sensor_combined", array("gyro_rad_s")),
    ("sensor_gyro", _XYZ),
]
_ACCEL = [("sensor_combined", array("accelerometer_m_s2")), ("sensor_accel", _XYZ)]
_MAG = [
    ("vehicle_magnetometer", array("magnetometer_ga")),
    ("sensor_combined", array("magnetometer_ga")),
    ("sensor_mag", _XYZ),
]
_ATTITUDE = [
    (topic, array("q", 4))
    for topic in ("vehicle_attitude", "estimator_attitude", "vehicle_attitude_groundtruth")
]
_GNSS = ("vehicle_gnss", "vehicle_gps_position", "sensor_gnss", "sensor_gps")

# The topics that say which device of several is in use, the most telling first.
_SELECTORS = ("estimator_selector_status", "sensor_selection", "estimator_status")


def read(path: Path, options: ReadOptions) -> Recording:
    pyulog = require("pyulog", "tools")
    topics = [topic for topic, _ in (*_GYRO, *_ACCEL, *_MAG, *_ATTITUDE)]
    with reading("ULog"), _File(path) as file:
        log = pyulog.ULog(file, [*topics, *_GNSS, *_SELECTORS])
    with np.errstate(all="ignore"):
        tracks = Tracks(
            gyro=list(_tracks(log, _GYRO, "gyro")),
            accel=list(_tracks(log, _ACCEL, "accelerometer")),
            mag=[fresh(track) for track in _tracks(log, _MAG, "magnetometer", TESLA_PER_GAUSS)],
            attitude=list(_tracks(log, _ATTITUDE)),
            gnss=list(_gnss_tracks(log)),
        )
        damage = _damage(log, path)
        if not (tracks.gyro and tracks.accel):
            raise no_imu("the ULog has no sensor_combined samples", "check SDLOG_PROFILE", damage)
        return to_recording("PX4 ULog", tracks, options, [*damage, *_dropouts(log)])


class _File(io.BufferedReader):
    """At the end of a damaged file, pyulog can seek back and read the same bytes for ever."""

    def __init__(self, path: Path) -> None:
        self._size = path.stat().st_size
        super().__init__(io.FileIO(path))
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
        instances = _instances(log, topic, fields)
        for name, data in sorted(instances, key=lambda found: _rank(log, found[1], sensor)):
            values = np.column_stack([data[field] for field in fields]).astype(np.float64) * scale
            stamp, valid = _microseconds(data, sensor)
            values[~valid] = np.nan
            note = ""
            if fields == _XYZ:
                note = f"{name} is raw: without the calibration and the board's rotation"
            clipped, published = _clipped(data, sensor), data["timestamp"].astype(np.int64) * 1000
            track = Track(name, stamp * 1000, values, note, clipped=clipped, published=published)
            if valid.any():
                yield track[valid] if sensor == "magnetometer" else track


def _gnss_tracks(log: Any) -> Iterator[Track]:
    """On the stamps of publication. The filter learns the receiver's delay for itself."""
    for topic in _GNSS:
        for name, data in _instances(log, topic, ()):
            if px4.gnss_fields(data):
                value, stddev, fixed = px4.gnss_velocity(data)
                stamp = data["timestamp"].astype(np.int64) * 1000
                yield Track(name, stamp, value, stddev=stddev)[fixed]


def _instances(log: Any, topic: str, fields: Sequence[str]) -> list[tuple[str, px4.Fields]]:
    found = [instance for instance in log.data_list if instance.name == topic]
    return [
        (f"{topic}[{instance.multi_id}]" if len(found) > 1 else topic, instance.data)
        for instance in found
        if all(field in instance.data for field in ("timestamp", *fields))
    ]


def _rank(log: Any, data: px4.Fields, sensor: str) -> tuple[int, ...]:
    """Lowest for the device that PX4 used for longest, or else that its parameters prefer."""
    if "device_id" not in data or not sensor:
        return (0,)
    device = int(data["device_id"][-1])
    short = {"accelerometer": "accel", "magnetometer": "mag"}.get(sensor, sensor)
    field, prefix = f"{short}_device_id", f"CAL_{short.upper().removesuffix('EL')}"
    times = [
        sum(_time_in_use(status, field, data) for _, status in _instances(log, topic, [field]))
        for topic in _SELECTORS
    ]
    given = log.initial_parameters
    priorities = [
        given.get(f"{prefix}{slot}_PRIO", 0)
        for slot in range(4)
        if given.get(f"{prefix}{slot}_ID") == device
    ]
    preferred = given.get(f"{prefix}_PRIME") == device
    return tuple(-score for score in (*times, preferred, *(priorities or [0])))


def _time_in_use(status: px4.Fields, field: str, sensor: px4.Fields) -> int:
    """In µs. A choice holds until the next one, and the last until the sensor's samples end."""
    stamp = status["timestamp"].astype(np.int64)
    lasted = np.diff(stamp, append=sensor["timestamp"][-1:].astype(np.int64)).clip(min=1)
    return int(lasted[status[field] == sensor["device_id"][-1]].sum())


def _clipped(data: px4.Fields, sensor: str) -> NDArray[np.uint8] | None:
    """sensor_combined has flags; a raw sensor counts the clipped readings in each sample."""
    counters = array("clip_counter")
    if not all(counter in data for counter in counters):
        return px4.clipped_axes(data)
    axes = np.column_stack([data[counter] > 0 for counter in counters])
    bits = np.packbits(axes, axis=1, bitorder="little")[:, 0]
    return bits << np.uint8(3 if sensor == "gyro" else 0)


def _microseconds(data: px4.Fields, sensor: str) -> tuple[Any, Any]:
    """When each sample was taken, which precedes its publication, and whether it is valid."""
    stamp = data["timestamp"].astype(np.int64)
    if (relative := data.get(f"{sensor}_timestamp_relative")) is not None:
        return stamp + relative.astype(np.int64), relative != NO_ACCEL  # or no field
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
