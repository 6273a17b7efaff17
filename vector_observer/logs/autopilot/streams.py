"""What the logs of PX4 and ArduPilot share: sensors on stamps of their own, in FRD and NED."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import (
    ACCEL_CLIPPED,
    GYRO_CLIPPED,
    Floats,
    Samples,
    Stamps,
    Velocities,
)
from vector_observer.errors import InputError
from vector_observer.logs.axes import ros_attitude
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.pairing import mag_columns, nearest, velocity_columns
from vector_observer.logs.recording import Recording, Reference

FRD_TO_FLU = np.array([1.0, -1.0, -1.0])


@dataclass(frozen=True)
class Track:
    """One instance of one logged message."""

    name: str  # such as IMU[0]
    stamp: Stamps  # ns since boot
    # SI: in forward-right-down axes; a quaternion from those to north-east-down; a velocity in ENU
    values: Floats
    note: str = ""  # said if this track is used
    stddev: Floats | None = None  # of a velocity, NaN where it is not stated
    clipped: NDArray[np.uint8] | None = None  # as `Samples.clipped`
    published: Stamps | None = None  # when a node would have got each sample, if after `stamp`

    def __getitem__(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> Track:
        stddev = None if self.stddev is None else self.stddev[rows]
        clipped = None if self.clipped is None else self.clipped[rows]
        published = None if self.published is None else self.published[rows]
        return Track(
            self.name, self.stamp[rows], self.values[rows], self.note, stddev, clipped, published
        )


@dataclass(frozen=True)
class Tracks:
    """All that a log offers, the best first."""

    gyro: Sequence[Track]
    accel: Sequence[Track]
    mag: Sequence[Track]
    attitude: Sequence[Track]
    gnss: Sequence[Track]  # with only the samples that had a fix, so perhaps with none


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
    notes = list(notes)
    gnss = _pick_gnss(tracks.gnss, options, notes)
    notes += [track.note for track in (gyro, accel, mag, attitude, gnss) if track and track.note]
    notes += _alternatives(gyro, tracks.gyro, "--imu-topic")
    notes += _alternatives(mag, tracks.mag, "--mag-topic") if mag else []
    read = [
        f"IMU {gyro.name}" if accel.name == gyro.name else f"gyro {gyro.name}, accel {accel.name}",
        f"magnetometer {mag.name}" if mag else "no magnetometer",
        *([f"world velocity {gnss.name}"] if gnss else []),
    ]
    return Recording(
        _samples(gyro, accel, mag, gnss),
        f"{kind}: {', '.join(read)}",
        _reference(attitude) if attitude else None,
        notes=tuple(dict.fromkeys(notes)),
    )


def fresh(track: Track) -> Track:
    """Without the repeats of a sample that was logged more often than it was taken."""
    return track[np.append(True, track.stamp[1:] != track.stamp[:-1])]


def attitude_track(name: str, stamp: Stamps, angles: Floats, note: str = "") -> Track:
    """From roll, pitch and yaw in rad."""
    return Track(name, stamp, quaternions.from_euler(*angles.T), note)


def over_ground(speed: Floats, course: Floats, up: Floats | float) -> Floats:
    """A velocity in ENU, from a course in degrees east of true north."""
    angle = np.radians(course)
    return np.column_stack(np.broadcast_arrays(speed * np.sin(angle), speed * np.cos(angle), up))


def no_imu(what: str, remedy: str, damage: Sequence[str]) -> InputError:
    """Most logs end in mid-message, so damage is only the second suspect."""
    also = "; if that was on, the cause is that the log is corrupt or cut short" if damage else ""
    return InputError(f"{what}: {remedy}{also}")


def _pick(tracks: Sequence[Track], asked: str | None, option: str) -> Track:
    for track in tracks:
        if not asked or track.name.lower() in (asked.lower(), f"{asked.lower()}[0]"):
            return track
    choices = ", ".join(track.name for track in tracks) or "nothing in this log"
    raise InputError(f"the log has no {asked}; {option} can be {choices}")


def _pick_gnss(tracks: Sequence[Track], options: ReadOptions, notes: list[str]) -> Track | None:
    if options.body_velocity_topic:
        notes.append(f"an autopilot's log has no {options.body_velocity_topic}: no body velocity")
    asked, option = options.world_velocity_topic, "--world-velocity-topic"
    if asked and "/" in asked:  # The node's parameter file names a topic of ROS.
        notes.append(f"an autopilot's log has no {asked}: looked for the log's own GNSS")
        asked = None
    if not (tracks or asked):
        return None
    fixed = [track for track in tracks if len(track.stamp)]
    track = _pick(tracks if asked or not fixed else fixed, asked, option)
    if not len(track.stamp):
        notes.append(f"{track.name} never had a 3D fix, so there is no velocity")
        return None
    notes += _alternatives(track, fixed, option)
    return track


def _alternatives(used: Track, tracks: Sequence[Track], option: str) -> list[str]:
    """The other instances of the message that was used."""
    family = used.name.rstrip("[0123456789]")
    others = [t.name for t in tracks if t is not used and t.name.rstrip("[0123456789]") == family]
    return [f"used {used.name}; {option} can also be {', '.join(others)}"] if others else []


def _samples(gyro: Track, accel: Track, mag: Track | None, gnss: Track | None) -> Samples:
    acc, clipped = accel.values, gyro.clipped
    if accel.name != gyro.name:
        acc, clipped = _at_gyro_samples(accel, gyro)
    samples = Samples.synchronous(gyro.stamp, gyro.values * FRD_TO_FLU, acc * FRD_TO_FLU, None)
    order = np.argsort(gyro.stamp, kind="stable")  # so that one wild stamp misplaces nothing else

    def next_rows(track: Track) -> NDArray[np.intp]:
        arrival = track.stamp if track.published is None else track.published
        return np.append(order, len(order))[gyro.stamp[order].searchsorted(arrival)]

    if mag:
        field, stamp = mag_columns(len(order), next_rows(mag), mag.stamp, mag.values * FRD_TO_FLU)
        samples = replace(samples, mag=field, mag_stamp=stamp)
    velocity: Velocities | None = None
    if gnss:
        stddev = np.full_like(gnss.values, np.nan) if gnss.stddev is None else gnss.stddev
        velocity = velocity_columns(len(order), next_rows(gnss), gnss.stamp, gnss.values, stddev)
    return replace(samples, world_velocity=velocity, clipped=clipped)


def _at_gyro_samples(accel: Track, gyro: Track) -> tuple[Floats, NDArray[np.uint8] | None]:
    """The accelerometer's nearest samples, and both sensors' clipping flags."""
    accel = accel[np.argsort(accel.stamp, kind="stable")]
    after = accel.stamp.searchsorted(gyro.stamp)
    acc = nearest(gyro.stamp, after, accel.stamp, accel.values)
    clipped = None if gyro.clipped is None else gyro.clipped & np.uint8(GYRO_CLIPPED)
    if accel.clipped is not None:
        flags = (accel.clipped & ACCEL_CLIPPED)[:, None].astype(np.float64)
        own = np.nan_to_num(nearest(gyro.stamp, after, accel.stamp, flags)[:, 0]).astype(np.uint8)
        clipped = own if clipped is None else clipped | own
    return acc, clipped


def _reference(attitude: Track) -> Reference:
    quaternion = ros_attitude(attitude.values)
    quaternion[~(abs(np.linalg.norm(quaternion, axis=1) - 1) < 0.1)] = np.nan
    return Reference(f"the autopilot's {attitude.name}", attitude.stamp, quaternion)
