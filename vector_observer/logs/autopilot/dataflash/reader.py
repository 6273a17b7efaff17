"""A DataFlash log as a Recording."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from vector_observer.core.intake.samples import Floats, Stamps
from vector_observer.logs.autopilot.dataflash import binary, text
from vector_observer.logs.autopilot.dataflash.tables import Table, Tables
from vector_observer.logs.autopilot.streams import (
    Track,
    Tracks,
    attitude_track,
    fresh,
    no_imu,
    over_ground,
    to_recording,
)
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.pairing import nearest
from vector_observer.logs.recording import Recording

_MILLIGAUSS = 1e-7
_FIX_3D = 3

# For each quantity: the messages that hold it, the best first, and their fields.
_Place = tuple[tuple[str, ...], tuple[str, ...]]
_GYRO = ("IMU", "IMU2", "IMU3", "GYR", "GYR1"), ("GyrX", "GyrY", "GyrZ")
_ACCEL = ("IMU", "IMU2", "IMU3", "ACC", "ACC1"), ("AccX", "AccY", "AccZ")
_MAG = ("MAG", "MAG2", "MAG3"), ("MagX", "MagY", "MagZ")
_ATTITUDE = ("ATT", "XKF1", "NKF1", "EKF1", "AHR2"), ("Roll", "Pitch", "Yaw")
_GNSS = ("GPS", "GPS2"), ("Status", "Spd", "GCrs")
_ACCURACY = ("GPA", "GPA2"), ("SAcc",)
_OPTIONAL = ("Health", "VZ", "U", "VV")


def matches(head: bytes) -> bool:
    """Whether a file that begins with these bytes is a DataFlash log, binary or text."""
    return head.startswith(binary.MAGIC) or text.matches(head)


def read(path: Path, options: ReadOptions) -> Recording:
    log = _load(path)
    with np.errstate(all="ignore"):
        mags = [fresh(track) for track in _tracks(log, _MAG, _MILLIGAUSS)]
        tracks = Tracks(
            gyro=_in_use_first(list(_tracks(log, _GYRO)), log.parameters, "INS"),
            accel=list(_tracks(log, _ACCEL)),
            mag=_in_use_first(mags, log.parameters, "COMPASS"),
            attitude=[_attitude(track, log.parameters) for track in _tracks(log, _ATTITUDE)],
            gnss=_gnss_tracks(log),
        )
        if not (tracks.gyro and tracks.accel):
            what = "the DataFlash log has no IMU messages"
            raise no_imu(what, "enable IMU in LOG_BITMASK", log.damage)
        return to_recording("ArduPilot DataFlash", tracks, options, log.damage)


def _load(path: Path) -> Tables:
    wanted: dict[str, set[str]] = {}
    for names, fields in (_GYRO, _ACCEL, _MAG, _ATTITUDE, _GNSS, _ACCURACY):
        for name in names:
            wanted.setdefault(name, set(_OPTIONAL)).update(fields)
    log = Tables(wanted)
    with path.open("rb") as file:
        is_binary = file.read(len(binary.MAGIC)) == binary.MAGIC
    (binary if is_binary else text).load(path, log)
    return log


def _instances(log: Tables, place: _Place) -> Iterator[tuple[str, Table]]:
    for name in place[0]:
        yield from log.instances(name, place[1])


def _tracks(log: Tables, place: _Place, scale: float = 1.0) -> Iterator[Track]:
    for name, table in _instances(log, place):
        track = Track(name, _stamps(table), _columns(table, place[1]) * scale)
        if "Health" in table:
            track = track[table["Health"] != 0]
        if len(track.stamp):
            yield track


def _gnss_tracks(log: Tables) -> list[Track]:
    """The receiver that was in use for longest comes first."""
    details = dict(_instances(log, _ACCURACY))
    ranked = []
    for name, table in _instances(log, _GNSS):
        stamp = _stamps(table)
        accuracy, has_vertical = _accuracy(details.get(name.replace("GPS", "GPA")), stamp).T
        down = table.get("VZ", np.zeros(len(stamp)))
        # A receiver that has no vertical speed logs zeros, and early logs lack the flag.
        measured = np.where(np.isnan(has_vertical), down.any(), has_vertical != 0)
        value = over_ground(table["Spd"], table["GCrs"], np.where(measured, -down, np.nan))
        stddev = np.tile(np.where(accuracy > 0, accuracy, np.nan)[:, None], 3)
        fixed = table["Status"] >= _FIX_3D
        in_use = np.count_nonzero(fixed & (table.get("U", 0) != 0))
        ranked.append((in_use, Track(name, stamp, value, stddev=stddev)[fixed]))
    return [track for _, track in sorted(ranked, key=lambda pair: -pair[0])]


def _accuracy(table: Table | None, stamp: Stamps) -> Floats:
    """GPA's SAcc and VV for each GPS message; NaN where the log lacks them."""
    if table is None:
        return np.full((len(stamp), 2), np.nan)
    values = np.column_stack(np.broadcast_arrays(table["SAcc"], table.get("VV", np.nan)))
    order = np.argsort(_stamps(table), kind="stable")
    own = _stamps(table)[order]
    return nearest(stamp, own.searchsorted(stamp), own, values[order])


def _stamps(table: Table) -> Stamps:
    return table["time"].astype(np.int64) * 1000


def _columns(table: Table, fields: Sequence[str]) -> Floats:
    return np.column_stack([table[field] for field in fields])


def _in_use_first(tracks: list[Track], parameters: dict[str, float], prefix: str) -> list[Track]:
    """Prefer the sensor that the autopilot itself relied on."""

    def rank(track: Track) -> tuple[bool, bool, bool]:
        digits = re.search(r"(\[?)(\d+)", track.name)
        index = int(digits[2]) - (not digits[1]) if digits else 0
        unused = parameters.get(f"{prefix}_USE{index + 1 if index else ''}") == 0
        return track.name[:3] == "GYR", unused, index != parameters.get(f"{prefix}_PRIMARY", 0)

    return sorted(tracks, key=rank)


def _attitude(degrees: Track, parameters: dict[str, float]) -> Track:
    trim = math.degrees(math.hypot(*(parameters.get(f"AHRS_TRIM_{axis}", 0.0) for axis in "XY")))
    note = f"{degrees.name} is the vehicle's attitude, {trim:.1f}° from the IMU's (AHRS_TRIM)"
    angles = np.radians(degrees.values)
    return attitude_track(degrees.name, degrees.stamp, angles, note if trim > 0.1 else "")
