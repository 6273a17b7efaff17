"""The messages that the node would have published during a replay."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from vector_observer.core.batch import Result
from vector_observer.core.intake.samples import NO_STAMP, Floats
from vector_observer.core.parameters.values import Parameters
from vector_observer.logs.bags.writer import Write
from vector_observer.logs.recording import Recording
from vector_observer.messages import cdr
from vector_observer.messages.outputs import Estimate, OutputBuilder
from vector_observer.messages.readings import from_doubles
from vector_observer.messages.static_tree import StaticTree

SMOOTHED_TOPIC = "/imu/smoothed"
"""Only in a smoothed bag, with one message."""

_BLOCK_ROWS = 1 << 13


class NodeMessages:
    """For the recording that begins with the piece `first`."""

    def __init__(
        self, settings: dict[str, Any], parameters: Parameters, first: Recording, smoothed: bool
    ) -> None:
        self._builder = builder = OutputBuilder(settings, parameters)
        builder.configure(settings, parameters, first.imu_frame, first.static_tree or StaticTree())
        self._builds = [(_absolute(topic), build) for topic, build in builder.builds.items()]
        self._must_say_smoothed = smoothed
        self.types = {_absolute(topic): builder.types[topic] for topic in builder.builds}
        if smoothed:
            self.types[SMOOTHED_TOPIC] = "std_msgs/msg/Bool"
        self.notes = [
            problem
            for code, problem in builder.frames.problems.items()
            if code != "no_frame_id" or first.static_tree  # Only a bag could have named one.
        ]

    def write(self, write: Write, recording: Recording, result: Result) -> None:
        builder = self._builder
        for stamp, doubles, field, used, estimate in _rows(recording, result):
            builder.field = field or builder.field
            values = builder.readings(stamp, from_doubles(doubles), used)
            if values is None:
                continue
            if self._must_say_smoothed:
                self._must_say_smoothed = False
                write(SMOOTHED_TOPIC, stamp, cdr.encode_bool(True))
            for topic, build in self._builds:
                write(topic, stamp, build(stamp, values, estimate))


def _absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")


def _rows(recording: Recording, result: Result) -> Iterator[tuple[int, Any, Any, bool, Estimate]]:
    """Stamp, the input's doubles, its field sample or None, whether it was used, the estimate."""
    for start in range(0, len(recording.samples), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        samples = recording.samples[rows]
        columns = (getattr(result, name)[rows].tolist() for name in Estimate._fields)
        has_field = (samples.mag_stamp != NO_STAMP).tolist()
        yield from zip(
            samples.stamp.tolist(),
            _input_doubles(recording, rows).tolist(),
            (m if has else None for m, has in zip(samples.mag.tolist(), has_field, strict=True)),
            (~result.skipped[rows]).tolist(),
            map(Estimate, *columns),
            strict=True,
        )


def _input_doubles(recording: Recording, rows: slice) -> Floats:
    """Those of the Imu messages that the node would have had. A covariance of 0 is unknown."""
    gyr, acc = recording.samples.gyr[rows], recording.samples.acc[rows]
    table = np.zeros((len(gyr), cdr.IMU_DOUBLES))
    table[:, cdr.ANGULAR_VELOCITY], table[:, cdr.LINEAR_ACCELERATION] = gyr, acc
    if recording.covariances is not None:
        table[:, cdr.ANGULAR_VELOCITY_COVARIANCE] = recording.covariances[rows, :9]
        table[:, cdr.LINEAR_ACCELERATION_COVARIANCE] = recording.covariances[rows, 9:]
    return table
