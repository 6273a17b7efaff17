"""What `replay` writes: CSV, TUM, or a ROS 2 bag of the node's outputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from vector_observer.core.batch import Result
from vector_observer.core.coefficients import GRAVITY
from vector_observer.core.node_table import NODE_SETTINGS
from vector_observer.core.samples import Floats, Samples
from vector_observer.errors import InputError
from vector_observer.evaluation import quaternions
from vector_observer.logs import cdr
from vector_observer.logs.bags.writer import Write, bag_writer, is_bag_name
from vector_observer.logs.decimals import format_lines
from vector_observer.logs.output import whole_file
from vector_observer.logs.parameter_sources import to_parameters
from vector_observer.logs.recording import Recording

Output = Callable[[Recording, Result], None]

_CSV_HEADER = (
    b"t,qw,qx,qy,qz,bias_x,bias_y,bias_z,tilt_stddev,heading_stddev,at_rest,mag_disturbed,skipped\n"
)
_BLOCK_ROWS = 1 << 13
_TOPICS = {
    "/imu/data": "sensor_msgs/msg/Imu",
    "/imu/orientation": "geometry_msgs/msg/QuaternionStamped",
    "/imu/gyro_bias": "geometry_msgs/msg/Vector3Stamped",
}


@contextmanager
def open_output(
    path: Path | None, settings: dict[str, Any], inputs: Iterable[Path | None]
) -> Iterator[Output]:
    """A function that takes each piece of the replay. The output appears once all went well."""
    if path is None:
        yield lambda recording, result: None
        return
    with whole_file(path, inputs) as temporary:
        if is_bag_name(path):
            messages = _NodeMessages(settings)
            with bag_writer(temporary, messages.types) as write:
                yield partial(messages.write, write)
        elif path.suffix.lower() == ".csv":
            with temporary.open("wb") as file:
                file.write(_CSV_HEADER)
                yield partial(_write_csv, file)
        elif path.suffix.lower() in (".tum", ".txt"):
            with temporary.open("wb") as file:
                yield partial(_write_tum, file)
        else:
            raise InputError(
                f"{path}: name the output NAME.csv, NAME.tum for TUM, "
                "or NAME or NAME.mcap for a ROS 2 bag"
            )


def unused_settings(path: Path | None, settings: dict[str, Any]) -> list[str]:
    """Notes on the settings by which the node's outputs would differ from the bag's."""
    names = ("base_frame", "publish_debug_topics") if path and is_bag_name(path) else ()
    return [
        f"{name} applies to the node only, not to the bag" for name in names if settings.get(name)
    ]


def _write_csv(file: BinaryIO, recording: Recording, result: Result) -> None:
    columns = [recording.samples.stamp, *result.quaternion.T, *result.bias.T]
    columns += [result.tilt_stddev, result.heading_stddev]
    _write_text(file, [*columns, result.at_rest, result.mag_disturbed, result.skipped], b",")


def _write_tum(file: BinaryIO, recording: Recording, result: Result) -> None:
    """Time, a position of zero, and x y z w. Skipped samples are left out, as by the node."""
    used = ~result.skipped
    zero = np.zeros(used.sum(), bool)
    w, x, y, z = result.quaternion[used].T
    _write_text(file, [recording.samples.stamp[used], zero, zero, zero, x, y, z, w], b" ")


def _write_text(file: BinaryIO, columns: list[Any], separator: bytes) -> None:
    for start in range(0, len(columns[0]), _BLOCK_ROWS):
        file.write(format_lines([c[start : start + _BLOCK_ROWS] for c in columns], separator))


class _NodeMessages:
    """The messages that the node would have published with these settings."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._settings = {name: settings.get(name, s.default) for name, s in NODE_SETTINGS.items()}
        self._parameters = to_parameters(settings)
        self.types = dict(_TOPICS)
        if self._settings["publish_tf"]:
            self.types["/tf"] = "tf2_msgs/msg/TFMessage"
        if self._settings["publish_pose"]:
            self.types["/imu/pose"] = "geometry_msgs/msg/PoseStamped"

    def write(self, write: Write, recording: Recording, result: Result) -> None:
        frame, world = recording.imu_frame, self._settings["fixed_frame"].lstrip("/")
        link, sign = (world, frame or cdr.DEFAULT_FRAME), 1.0
        if self._settings["reverse_tf"]:
            link, sign = (link[1], link[0]), -1.0
        used = np.flatnonzero(~result.skipped)
        for rows in np.array_split(used, len(used) // _BLOCK_ROWS + 1):
            samples = recording.samples[rows]
            tables = samples.stamp, self._imu(samples, result, rows), result.bias[rows]
            for stamp, imu, bias in zip(*(table.tolist() for table in tables), strict=True):
                x, y, z, w = attitude = imu[cdr.ORIENTATION]
                write("/imu/data", stamp, cdr.encode_stamped(stamp, frame, imu))
                write("/imu/orientation", stamp, cdr.encode_stamped(stamp, world, attitude))
                write("/imu/gyro_bias", stamp, cdr.encode_stamped(stamp, frame, bias))
                if "/tf" in self.types:
                    rotation = (sign * x, sign * y, sign * z, w)
                    write("/tf", stamp, cdr.encode_tf(stamp, *link, rotation))
                if "/imu/pose" in self.types:
                    write(
                        "/imu/pose", stamp, cdr.encode_stamped(stamp, world, [0, 0, 0, *attitude])
                    )

    def _imu(self, samples: Samples, result: Result, rows: Any) -> Floats:
        """The doubles of imu/data. The input's own covariances are not kept: zero is unknown."""
        attitude = result.quaternion[rows]
        tilt, heading = result.tilt_stddev[rows], result.heading_stddev[rows]
        table = np.zeros((len(rows), cdr.IMU_DOUBLES))
        table[:, cdr.ORIENTATION] = np.roll(attitude, -1, axis=1)
        table[:, cdr.ORIENTATION_COVARIANCE][:, ::4] = np.column_stack([tilt, tilt, heading]) ** 2
        table[:, cdr.ANGULAR_VELOCITY] = samples.gyr * self._parameters.gyro_scale
        table[:, cdr.LINEAR_ACCELERATION] = samples.acc * self._parameters.accel_scale
        if self._settings["remove_gyro_bias"]:
            table[:, cdr.ANGULAR_VELOCITY] -= result.bias[rows]
        if self._settings["remove_gravity_vector"]:
            up = (0.0, 0.0, -GRAVITY if self._parameters.world_frame == "ned" else GRAVITY)
            table[:, cdr.LINEAR_ACCELERATION] -= quaternions.rotate(
                quaternions.conjugate(attitude), up
            )
        return table
