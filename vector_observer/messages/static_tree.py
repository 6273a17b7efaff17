"""How the frames that /tf_static joins lie to each other.

tf2_ros.Buffer cannot name a frame's parent, and the PyPI ROS 2 does not have it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from vector_observer.core.algebra.rotation import (
    IDENTITY,
    Quaternion,
    conjugate,
    multiply,
    normalise,
    rotate,
)
from vector_observer.core.algebra.vector import ZERO, Vector, add_scaled, subtract


def tf_name(frame: str) -> str:
    """The frame as tf2 knows it: without the leading slash of ROS 1."""
    return frame.removeprefix("/")


class Pose(NamedTuple):
    """One frame in another."""

    rotation: Quaternion  # takes vectors from its axes to the other's
    position: Vector  # m, of its origin


class StaticTree:
    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Pose]] = {}

    def add(self, parent: str, child: str, rotation: Quaternion, position: Vector = ZERO) -> None:
        """Record a link. One that is not a rigid motion is ignored, as tf2 ignores it."""
        unit = abs(sum(part * part for part in rotation) - 1.0) < 0.01
        if unit and all(map(math.isfinite, position)):
            self._links[tf_name(child)] = (tf_name(parent), Pose(normalise(rotation), position))

    def parent(self, frame: str) -> str | None:
        return self._links[frame][0] if frame in self._links else None

    def root(self, frame: str) -> str:
        return self._climb(frame)[0]

    def pose(self, target: str, source: str) -> Pose | None:
        """The frame `source` in the frame `target`; None if no links join them."""
        target_root, to_target = self._climb(target)
        source_root, to_source = self._climb(source)
        if target_root != source_root:
            return None
        back = conjugate(to_target.rotation)
        offset = subtract(to_source.position, to_target.position)
        return Pose(multiply(back, to_source.rotation), rotate(back, offset))

    def rotation(self, target: str, source: str) -> Quaternion | None:
        """What takes vectors from `source`'s axes to `target`'s; None if no links join them."""
        pose = self.pose(target, source)
        return pose.rotation if pose else None

    def _climb(self, frame: str) -> tuple[str, Pose]:
        rotation, position = IDENTITY, ZERO
        visited = set()  # Links can form a loop.
        while frame in self._links and frame not in visited:
            visited.add(frame)
            frame, step = self._links[frame]
            rotation = multiply(step.rotation, rotation)
            position = add_scaled(step.position, rotate(step.rotation, position), 1.0)
        return frame, Pose(rotation, position)
