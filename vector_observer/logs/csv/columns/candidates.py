"""The sets of columns that could be a sensor, the most likely first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.logs.csv.columns.contents import AXES, Contents
from vector_observer.logs.csv.vocabulary import units
from vector_observer.logs.csv.vocabulary.names import DERIVED, NUMBERED, Column, slug


class Candidate(NamedTuple):
    """Columns that belong together. An axis may be missing, or there twice."""

    demerits: tuple[int, ...]  # the less the better; equal ones cannot be told apart
    columns: list[Column]
    lacks_gravity: bool

    @property
    def first(self) -> Column:
        return self.columns[0]

    @property
    def is_whole(self) -> bool:
        return {column.axis for column in self.columns} == set(AXES[self.first.sensor])


def candidates(
    contents: Contents, columns: Sequence[Column], sensor: str, gyro: Column | None = None
) -> list[Candidate]:
    """`gyro` is a column of the chosen gyro, whose own message is preferred."""
    groups: dict[tuple[str, int], list[Column]] = {}
    for column in columns:
        if column.sensor == sensor:
            groups.setdefault((column.source, column.rank), []).append(column)
    found = [_judged(contents, group, gyro) for group in groups.values()]
    return sorted(filter(None, found), key=lambda candidate: candidate.demerits)


def is_ros_imu(accel: Column, gyro: Column | None) -> bool:
    """Whether both are fields of one sensor_msgs/Imu, whose linear acceleration has gravity."""
    return bool(gyro and gyro.source == accel.source and "angular_velocity" in slug(gyro.name))


def _judged(contents: Contents, group: list[Column], gyro: Column | None) -> Candidate | None:
    first = group[0]
    rows = contents.preview(group)
    whole = {column.axis for column in group} == set(AXES[first.sensor])
    if NUMBERED - 1 <= first.rank < DERIVED:
        # Only numbered: q0 to q3 may be joints, and acc1 to acc3 three sensors.
        lengths = np.linalg.norm(rows, axis=1)
        if not whole or (first.sensor == "reference" and not (abs(lengths - 1) < 0.02).any()):
            return None
    is_accel = first.sensor == "accel"
    lacks_gravity = is_accel and whole and _lacks_gravity(rows, first)
    in_message = is_accel and bool(first.source) and is_ros_imu(first, gyro)
    demerits = (
        not whole,
        first.rank >= DERIVED,
        first.sensor != "gyro" and len(rows) > 0 and not rows.any(),
        not in_message,
        lacks_gravity,
        first.rank,
        first.source != "",
        first.sensor != "reference" and not (gyro and gyro.source == first.source),
        first.sensor != "reference" and not first.source.endswith("raw"),
    )
    return Candidate(demerits, group, lacks_gravity)


def _lacks_gravity(rows: Floats, column: Column) -> bool:
    """Over a second or so, an acceleration without gravity averages to little."""
    factor = units.factor("accel", column.unit or "m/s2")
    if not (len(rows) and factor) or column.increment:
        return False
    mean, usual = np.linalg.norm(rows.mean(axis=0)), np.median(np.linalg.norm(rows, axis=1))
    if not column.unit and 0.6 < mean < 1.4 and mean > 0.6 * usual:  # It may be in g.
        return False
    mean, usual = (abs(factor) * value / GRAVITY for value in (mean, usual))
    return bool(mean < 0.6 if column.may_lack_gravity else mean < 0.35 and usual < 0.7)
