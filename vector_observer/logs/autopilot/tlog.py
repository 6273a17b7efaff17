"""A MAVLink telemetry log, as ground stations keep it: each packet after its time of arrival."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vector_observer.core.intake.samples import Floats
from vector_observer.errors import InputError, require
from vector_observer.logs.autopilot.streams import (
    Track,
    Tracks,
    attitude_track,
    fresh,
    over_ground,
    to_recording,
)
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.recording import Recording

_RECORD = re.compile(rb"\0.{7}[\xfd\xfe]", re.DOTALL)  # µs, big-endian; how a packet starts
_TIME_SIZE = 8
_ARDUPILOT = 3  # in HEARTBEAT.autopilot
_FIX_3D, _UNKNOWN = 3, 0xFFFF
_REBOOT = 1_000_000  # µs by which a message's time must go back
_TOO_SLOW, _SLOW = 4.5, 22.0  # Hz; just under the rates of 5 and 25 that people set
_ONBOARD = "give the autopilot's own log (.bin or .ulg)"

# The IMU messages, the best first, with the factors that bring accelerometer, gyro and field to SI.
_MILLI = (9.80665e-3, 1e-3, 1e-7)
_IMUS = {"HIGHRES_IMU": (1.0, 1.0, 1e-4), "RAW_IMU": _MILLI} | dict.fromkeys(
    ("SCALED_IMU", "SCALED_IMU2", "SCALED_IMU3"), _MILLI
)
_NINE_AXES = tuple(axis + sensor for sensor in ("acc", "gyro", "mag") for axis in "xyz")
_FIELDS = dict.fromkeys(_IMUS, _NINE_AXES) | {
    "ATTITUDE": ("roll", "pitch", "yaw"),
    "GPS_RAW_INT": ("vel", "cog", "vel_acc", "fix_type"),
    "GPS2_RAW": ("vel", "cog", "vel_acc", "fix_type"),
}


class _Vehicle:
    """One system's messages, on its own clock, which is carried on through a reboot."""

    def __init__(self) -> None:
        self.is_ardupilot = False
        self._rows: dict[tuple[str, int], array[float]] = defaultdict(lambda: array("d"))
        self._offset = self._latest = self._latest_arrival = 0  # µs
        self._last: dict[str, int] = {}  # the time that each kind of message last gave

    def add(self, message: Any, arrival: int) -> None:
        name = message.get_type()
        if name == "HEARTBEAT":
            self.is_ardupilot |= message.autopilot == _ARDUPILOT
            return
        if not name.startswith("GPS"):  # A receiver's time may be UTC, so it takes the latest.
            self._advance(name, message, arrival)
        values = [getattr(message, field) for field in _FIELDS[name]]
        self._rows[name, getattr(message, "id", 0)].extend((self._latest, *values))

    def tracks(self, name: str) -> Iterator[Track]:
        """Each instance of a message, with its fields as they are."""
        numbers = sorted(number for kind, number in self._rows if kind == name)
        for number in numbers:
            table = np.array(self._rows[name, number]).reshape(-1, 1 + len(_FIELDS[name]))
            label = f"{name}[{number}]" if len(numbers) > 1 else name
            yield fresh(Track(label, table[:, 0].astype(np.int64) * 1000, table[:, 1:]))

    def imus(self) -> list[Track]:
        """In SI. RAW_IMU is unscaled by its definition, and only ArduPilot's has known units."""
        found = [
            replace(track, values=track.values * np.repeat(factors, 3))
            for name, factors in _IMUS.items()
            if name != "RAW_IMU" or self.is_ardupilot
            for track in self.tracks(name)
        ]
        most = max((len(track.stamp) for track in found), default=0)
        return sorted(found, key=lambda track: len(track.stamp) < most / 2)

    def _advance(self, name: str, message: Any, arrival: int) -> None:
        own = (
            message.time_usec if "time_usec" in message.fieldnames else message.time_boot_ms * 1000
        )
        went_back = own < self._last.get(name, 0) - _REBOOT
        if went_back and own + self._offset < self._latest - _REBOOT:
            self._offset = self._latest + max(arrival - self._latest_arrival, 0) - own
        self._last[name], self._latest, self._latest_arrival = own, own + self._offset, arrival


def matches(head: bytes) -> bool:
    """Whether these first bytes of a file hold three records in a row."""
    for found in _RECORD.finditer(head):
        second = _end(head, found.start())
        if _RECORD.match(head, second) and _RECORD.match(head, _end(head, second)):
            return True
    return False


def read(path: Path, options: ReadOptions) -> Recording:
    vehicles, notes = _load(path)
    name, _, system = (options.imu_topic or "").partition("@")
    vehicle = _choose(vehicles, system, notes)
    with np.errstate(all="ignore"):
        imus = vehicle.imus()
        tracks = Tracks(
            gyro=[replace(imu, values=imu.values[:, 3:6]) for imu in imus],
            accel=[replace(imu, values=imu.values[:, :3]) for imu in imus],
            mag=[mag for imu in imus if len((mag := _field(imu)).stamp)],
            attitude=[
                attitude_track(t.name, t.stamp, t.values) for t in vehicle.tracks("ATTITUDE")
            ],
            gnss=[_gnss(t) for kind in ("GPS_RAW_INT", "GPS2_RAW") for t in vehicle.tracks(kind)],
        )
        options = replace(options, imu_topic=name or None)
        recording = to_recording("MAVLink telemetry log", tracks, options, notes)
    return replace(recording, notes=(*recording.notes, *_check_rate(recording)))


def _load(path: Path) -> tuple[dict[int, _Vehicle], list[str]]:
    dialect = require("pymavlink.dialects.v20.common", "tools")
    link = dialect.MAVLink(None)
    wanted = {getattr(dialect, f"MAVLINK_MSG_ID_{name}") for name in ("HEARTBEAT", *_FIELDS)}
    vehicles: dict[int, _Vehicle] = defaultdict(_Vehicle)
    data, at, corrupt = path.read_bytes(), 0, False
    while found := _RECORD.search(data, at):
        start, end = found.start(), _end(data, found.start())
        corrupt |= start > at > 0
        if end > len(data):
            at = start
            break
        packet = data[start + _TIME_SIZE : end]
        kind = packet[5] if packet[0] == 0xFE else int.from_bytes(packet[7:10], "little")
        at = end
        try:
            if kind in wanted:
                message = link.decode(bytearray(packet))
                arrival = int.from_bytes(data[start : start + _TIME_SIZE], "big")
                vehicles[message.get_srcSystem()].add(message, arrival)
        except dialect.MAVError:
            corrupt, at = True, start + 1
    if corrupt:
        return vehicles, ["warning: parts of the log are corrupt; read the rest"]
    cut = ["warning: the log is cut short; read what it holds"]
    return vehicles, cut if at < len(data) else []


def _end(data: bytes, start: int) -> int:
    """Where the record at `start` ends, by the length in its packet's header."""
    magic, length, flags = data[start + _TIME_SIZE : start + _TIME_SIZE + 3].ljust(3, b"\0")
    overhead = 8 if magic == 0xFE else 12 + 13 * (flags & 1)  # MAVLink 1; 2, perhaps signed
    return start + _TIME_SIZE + length + overhead


def _choose(vehicles: dict[int, _Vehicle], asked: str, notes: list[str]) -> _Vehicle:
    """The system that was asked for, or else the one with most IMU samples."""
    counts = {
        str(system): len(imus[0].stamp)
        for system, vehicle in sorted(vehicles.items())
        if (imus := vehicle.imus())
    }
    if not counts:
        raise InputError(
            "the MAVLink telemetry log has no HIGHRES_IMU, SCALED_IMU or ArduPilot's RAW_IMU: "
            + _ONBOARD
        )
    choices = ", ".join(f"@{system}" for system in counts)
    if asked and asked not in counts:
        raise InputError(f"the log has no IMU of system {asked}; --imu-topic can be {choices}")
    chosen = asked or max(counts, key=counts.__getitem__)
    if len(counts) > 1:
        notes.append(f"read system {chosen}; for a vehicle, --imu-topic can be {choices}")
    return vehicles[int(chosen)]


def _field(imu: Track) -> Track:
    """Each message repeats the last field sample, or has zeros if there is no magnetometer."""
    field = replace(imu, values=imu.values[:, 6:])
    changed = np.diff(field.values, axis=0, prepend=np.nan).any(axis=1)
    return field[np.flatnonzero(changed & field.values.any(axis=1))]


def _gnss(track: Track) -> Track:
    """MAVLink sends no vertical speed. A receiver that stands still may give no course."""
    speed, course, accuracy, fix = track.values.T
    known = (speed != _UNKNOWN) & ((course != _UNKNOWN) | (speed == 0))
    value = over_ground(speed / 100, course / 100, np.nan)
    stddev: Floats = np.tile(np.where(accuracy > 0, accuracy / 1000, np.nan)[:, None], 3)
    return Track(track.name, track.stamp, value, stddev=stddev)[known & (fix >= _FIX_3D)]


def _check_rate(recording: Recording) -> list[str]:
    """Telemetry sends single readings, not means, so what lies between them is lost."""
    steps = np.diff(recording.samples.stamp)
    rate = 1e9 / max(float(np.median(steps)), 1.0) if len(steps) else 0.0
    has = f"the MAVLink telemetry log has {rate:.2g} IMU samples a second"
    if rate < _TOO_SLOW:
        raise InputError(f"{has}, too few to follow a vehicle: {_ONBOARD}")
    return [f"warning: {has}, which misses quick motion: better {_ONBOARD}"] if rate < _SLOW else []
