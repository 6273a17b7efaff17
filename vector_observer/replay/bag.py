"""The messages that the node would have published during a replay."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from vector_observer.core.algebra import quaternions
from vector_observer.core.batch import Result
from vector_observer.core.intake.clock import STAMP_LIMIT
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.core.parameters.node_table import NODE_SETTINGS
from vector_observer.files.parameter_sources import to_parameters
from vector_observer.logs.bags.writer import Write, is_bag_name
from vector_observer.logs.recording import Recording
from vector_observer.messages import cdr

_BLOCK_ROWS = 1 << 13
_MEASURED = slice(cdr.ANGULAR_VELOCITY.start, None)


def unused_settings(output: Path | None, settings: dict[str, Any]) -> list[str]:
    """Notes on the settings by which the node's outputs would differ from the bag's."""
    names = ("base_frame", "publish_debug_topics") if output and is_bag_name(output) else ()
    return [
        f"{name} applies to the node only, not to the bag" for name in names if settings.get(name)
    ]


class NodeMessages:
    def __init__(self, settings: dict[str, Any]) -> None:
        self._settings = {name: settings.get(name, s.default) for name, s in NODE_SETTINGS.items()}
        self._parameters = to_parameters(settings)
        self._last: tuple[float, list[float]] = (math.inf, [])  # the last sample that was used
        self.types = {
            "/imu/data": "sensor_msgs/msg/Imu",
            "/imu/orientation": "geometry_msgs/msg/QuaternionStamped",
            "/imu/gyro_bias": "geometry_msgs/msg/Vector3Stamped",
        }
        if self._settings["publish_tf"]:
            self.types["/tf"] = "tf2_msgs/msg/TFMessage"
        if self._settings["publish_pose"]:
            self.types["/imu/pose"] = "geometry_msgs/msg/PoseStamped"

    def write(self, write: Write, recording: Recording, result: Result) -> None:
        frame, world = recording.imu_frame, self._settings["fixed_frame"].lstrip("/")
        link, sign = (world, frame or cdr.DEFAULT_FRAME), 1.0
        if self._settings["reverse_tf"]:
            link, sign = (link[1], link[0]), -1.0
        for stamp, imu, bias in self._rows(recording.samples, result):
            x, y, z, w = attitude = imu[cdr.ORIENTATION]
            write("/imu/data", stamp, cdr.encode_stamped(stamp, frame, imu))
            write("/imu/orientation", stamp, cdr.encode_stamped(stamp, world, attitude))
            write("/imu/gyro_bias", stamp, cdr.encode_stamped(stamp, frame, bias))
            if "/tf" in self.types:
                write("/tf", stamp, cdr.encode_tf(stamp, *link, (sign * x, sign * y, sign * z, w)))
            if "/imu/pose" in self.types:
                write("/imu/pose", stamp, cdr.encode_stamped(stamp, world, [0, 0, 0, *attitude]))

    def _rows(
        self, samples: Samples, result: Result
    ) -> Iterator[tuple[int, list[float], list[float]]]:
        """Stamp, imu/data and bias. A skipped sample is answered only if time has moved on."""
        for start in range(0, len(samples), _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            with np.errstate(all="ignore"):  # The values of skipped samples can be anything.
                data = self._imu(samples[rows], result, rows)
            tables = samples.stamp[rows], data, result.bias[rows], result.skipped[rows]
            for stamp, imu, bias, skipped in zip(*(t.tolist() for t in tables), strict=True):
                if not skipped:
                    self._last = stamp, imu
                elif self._last[0] < stamp < STAMP_LIMIT:
                    imu[_MEASURED] = self._last[1][_MEASURED]
                    imu[cdr.ANGULAR_VELOCITY_COVARIANCE.start] = -1.0
                    imu[cdr.LINEAR_ACCELERATION_COVARIANCE.start] = -1.0
                else:
                    continue
                yield stamp, imu, bias

    def _imu(self, samples: Samples, result: Result, rows: slice) -> Floats:
        """The doubles of imu/data. The input's own covariances are not kept: zero is unknown."""
        attitude = result.quaternion[rows]
        tilt, heading = result.tilt_stddev[rows], result.heading_stddev[rows]
        table = np.zeros((len(samples), cdr.IMU_DOUBLES))
        table[:, cdr.ORIENTATION] = np.roll(attitude, -1, axis=1)
        table[:, cdr.ORIENTATION_COVARIANCE][:, ::4] = np.column_stack([tilt, tilt, heading]) ** 2
        table[:, cdr.ANGULAR_VELOCITY] = samples.gyr * self._parameters.gyro_scale
        table[:, cdr.LINEAR_ACCELERATION] = samples.acc * self._parameters.accel_scale
        if self._settings["remove_gyro_bias"]:
            table[:, cdr.ANGULAR_VELOCITY] -= result.bias[rows]
        if self._settings["remove_gravity_vector"]:
            up = (0.0, 0.0, -GRAVITY if self._parameters.world_frame == "ned" else GRAVITY)
            gravity = quaternions.rotate(quaternions.conjugate(attitude), up)
            table[:, cdr.LINEAR_ACCELERATION] -= gravity
        return table
