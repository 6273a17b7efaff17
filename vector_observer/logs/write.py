"""Write a Recording as the project's CSV or as a ROS 2 bag."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

import numpy as np

from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.errors import InputError
from vector_observer.files.output import whole_file
from vector_observer.logs.bags.writer import bag_writer, is_bag_name
from vector_observer.logs.pairing import nearest
from vector_observer.logs.recording import Recording, Reference
from vector_observer.messages import cdr

_IMU, _MAG, _TRUTH = "/imu/data_raw", "/imu/mag", "/ground_truth"
_BLOCK_ROWS = 1 << 14
_UNKNOWN = (0.0,) * 9
_NO_ORIENTATION = (0.0, 0.0, 0.0, 1.0, -1.0, *_UNKNOWN[1:])

_Message = tuple[str, int, bytes]


def write_recording(recording: Recording, path: str | Path) -> None:
    """CSV for a name that ends in .csv; a bag for .mcap or for a folder's name."""
    path = Path(path)
    if not (is_bag_name(path) or path.suffix.lower() == ".csv"):
        raise InputError(f"{path}: name the output NAME.csv, or NAME or NAME.mcap for a ROS 2 bag")
    with whole_file(path) as temporary:
        (_write_bag if is_bag_name(path) else _write_csv)(recording, temporary)


def _write_csv(recording: Recording, path: Path) -> None:
    samples, reference = recording.samples, recording.reference
    columns = {"gx,gy,gz": samples.gyr, "ax,ay,az": samples.acc}
    if (samples.mag_stamp != NO_STAMP).any():
        columns["mx,my,mz"] = samples.mag
    if reference:
        after = reference.stamp.searchsorted(samples.stamp)
        columns["qw,qx,qy,qz"] = nearest(
            samples.stamp, after, reference.stamp, reference.quaternion
        )
    line = "%s%d.%09d" + ",%.10g" * sum(table.shape[1] for table in columns.values()) + "\n"
    with path.open("w", encoding="ascii") as file:
        file.write(f"t,{','.join(columns)}\n")
        for start in range(0, len(samples), _BLOCK_ROWS):
            block = slice(start, start + _BLOCK_ROWS)
            rows = np.hstack([table[block] for table in columns.values()]).tolist()
            text = "".join(
                line % ("-" * (stamp < 0), *divmod(abs(stamp), 1_000_000_000), *row)
                for stamp, row in zip(samples.stamp[block].tolist(), rows, strict=True)
            )
            file.write(text.replace("nan", ""))


def _write_bag(recording: Recording, path: Path) -> None:
    types = {_IMU: "sensor_msgs/msg/Imu"}
    if (recording.samples.mag_stamp != NO_STAMP).any():
        types[_MAG] = "sensor_msgs/msg/MagneticField"
    streams = [sensor_messages(recording)]
    if recording.reference:
        types[_TRUTH] = "geometry_msgs/msg/PoseStamped"
        streams.append(_pose_messages(recording.reference))
    with bag_writer(path, types) as write:
        for message in heapq.merge(*streams, key=itemgetter(1)):
            write(*message)


def sensor_messages(recording: Recording) -> Iterator[_Message]:
    """What a driver would have published, in order: topic, stamp and encoded message."""
    samples, imu_frame = recording.samples, recording.imu_frame or cdr.DEFAULT_FRAME
    mag_frame = recording.mag_frame or imu_frame
    for start in range(0, len(samples), _BLOCK_ROWS):
        block = samples[start : start + _BLOCK_ROWS]
        columns = block.stamp, block.gyr, block.acc, block.mag, block.mag_stamp
        for stamp, gyr, acc, mag, mag_stamp in zip(*(c.tolist() for c in columns), strict=True):
            if mag_stamp != NO_STAMP:
                field = cdr.encode_stamped(mag_stamp, mag_frame, (*mag, *_UNKNOWN))
                yield _MAG, min(mag_stamp, stamp), field
            values = (*_NO_ORIENTATION, *gyr, *_UNKNOWN, *acc, *_UNKNOWN)
            yield _IMU, stamp, cdr.encode_stamped(stamp, imu_frame, values)


def _pose_messages(reference: Reference) -> Iterator[_Message]:
    for stamp, quaternion in zip(map(int, reference.stamp), reference.quaternion, strict=True):
        w, x, y, z = quaternion.tolist()
        yield _TRUTH, stamp, cdr.encode_stamped(stamp, "odom", (0.0, 0.0, 0.0, x, y, z, w))
