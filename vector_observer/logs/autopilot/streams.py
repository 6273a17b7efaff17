"""What the logs of PX4 and ArduPilot share: sensors on stamps of their own, in FRD and NED."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vector_observer.core.intake.samples import Floats, Samples, Stamps
from vector_observer.errors import InputError
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.pairing import mag_columns, nearest
from vector_observer.logs.recording import Recording, Reference

_FRD_TO_FLU = np.array([1.0, -1.0, -1.0])


@dataclass(frozen=True)
class Track:
    """One instance of one logged message."""

    name: str  # such as IMU[0]
    stamp: Stamps  # ns since boot
    values: Floats  # SI, in forward-right-down axes; or a quaternion from those to north-east-down
    note: str = ""  # said if this track is used


@dataclass(frozen=True)
class Tracks:
    """All that a log offers, the best first."""

    gyro: Sequence[Track]
    accel: Sequence[Track]
    mag: Sequence[Track]
    attitude: Sequence[Track]


def to_recording(kind: str, tracks: Tracks, options: ReadOptions, notes: list[str]) -> Recording:
    """A row for each gyro sample, in ROS axes. There must be a gyro and an accelerometer."""
    gyro = _pick(tracks.gyro, options.gyro_topic or options.imu_topic, "--imu-topic")
    twin = gyro.name if any(track.name == gyro.name for track in tracks.accel) else None
    accel = _pick(tracks.accel, options.accel_topic or twin, "--accel-topic")
    mag = attitude = None
    if tracks.mag or options.mag_topic:
        mag = _pick(tracks.mag, options.mag_topic, "--mag-topic")
    if tracks.attitude or options.reference:
        attitude = _pick(tracks.attitude, options.reference, "--reference")
    notes = [
        *notes,
        *(track.note for track in (gyro, accel, mag, attitude) if track and track.note),
    ]
    notes += _alternatives(gyro, tracks.gyro, "--imu-topic")
    notes += _alternatives(mag, tracks.mag, "--mag-topic") if mag else []
    imu = f"IMU {gyro.name}" if accel.name == gyro.name else f"gyro {gyro.name}, accel {accel.name}"
    return Recording(
        _samples(gyro, accel, mag),
        f"{kind}: {imu}, " + (f"magnetometer {mag.name}" if mag else "no magnetometer"),
        _reference(attitude) if attitude else None,
        notes=tuple(dict.fromkeys(notes)),
    )


def fresh(track: Track) -> Track:
    """Without the repeats of a sample that was logged more often than it was taken."""
    new = np.append(True, track.stamp[1:] != track.stamp[:-1])
    return Track(track.name, track.stamp[new], track.values[new], track.note)


def _pick(tracks: Sequence[Track], asked: str | None, option: str) -> Track:
    for track in tracks:
        if not asked or track.name.lower() in (asked.lower(), f"{asked.lower()}[0]"):
            return track
    choices = ", ".join(track.name for track in tracks) or "nothing in this log"
    raise InputError(f"the log has no {asked}; {option} can be {choices}")


def _alternatives(used: Track, tracks: Sequence[Track], option: str) -> list[str]:
    """The other instances of the message that was used."""
    family = used.name.rstrip("[0123456789]")
    others = [t.name for t in tracks if t is not used and t.name.rstrip("[0123456789]") == family]
    return [f"used {used.name}; {option} can also be {', '.join(others)}"] if others else []


def _samples(gyro: Track, accel: Track, mag: Track | None) -> Samples:
    acc = accel.values
    if accel.name != gyro.name:
        order = np.argsort(accel.stamp, kind="stable")
        after = accel.stamp[order].searchsorted(gyro.stamp)
        acc = nearest(gyro.stamp, after, accel.stamp[order], acc[order])
    gyr, acc = gyro.values * _FRD_TO_FLU, acc * _FRD_TO_FLU
    if mag is None:
        return Samples.synchronous(gyro.stamp, gyr, acc, None)
    order = np.argsort(gyro.stamp, kind="stable")  # so that one wild stamp misplaces nothing else
    rows = np.append(order, len(order))[gyro.stamp[order].searchsorted(mag.stamp)]
    field, stamp = mag_columns(len(order), rows, mag.stamp, mag.values * _FRD_TO_FLU)
    return Samples(gyro.stamp, gyr, acc, field, stamp)


def _reference(attitude: Track) -> Reference:
    """(NED to ENU) ⊗ q ⊗ (FLU to FRD): half turns about (1, 1, 0) and about x, multiplied out."""
    w, x, y, z = attitude.values.T
    quaternion = np.column_stack([w + z, x + y, x - y, w - z]) * math.sqrt(0.5)
    quaternion[~(abs(np.linalg.norm(quaternion, axis=1) - 1) < 0.1)] = np.nan
    return Reference(f"the autopilot's {attitude.name}", attitude.stamp, quaternion)
