"""The rotations between frames that /tf_static joins.

tf2_ros.Buffer cannot name a frame's parent, and the PyPI ROS 2 does not have it.
"""

from __future__ import annotations

from vector_observer.core.algebra.rotation import (
    IDENTITY,
    Quaternion,
    conjugate,
    multiply,
    normalise,
)


def tf_name(frame: str) -> str:
    """The frame as tf2 knows it: without the leading slash of ROS 1."""
    return frame.removeprefix("/")


class StaticTree:
    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Quaternion]] = {}

    def add(self, parent: str, child: str, rotation: Quaternion) -> None:
        """Record a link. One that is not a rotation is ignored, as tf2 ignores it."""
        if abs(sum(part * part for part in rotation) - 1.0) < 0.01:
            self._links[tf_name(child)] = (tf_name(parent), normalise(rotation))

    def parent(self, frame: str) -> str | None:
        return self._links[frame][0] if frame in self._links else None

    def root(self, frame: str) -> str:
        return self._climb(frame)[0]

    def rotation(self, target: str, source: str) -> Quaternion | None:
        """What takes vectors from `source`'s axes to `target`'s; None if no links join them."""
        target_root, from_target = self._climb(target)
        source_root, from_source = self._climb(source)
        if target_root != source_root:
            return None
        return multiply(conjugate(from_target), from_source)

    def _climb(self, frame: str) -> tuple[str, Quaternion]:
        rotation = IDENTITY
        visited = set()  # Links can form a loop.
        while frame in self._links and frame not in visited:
            visited.add(frame)
            frame, step = self._links[frame]
            rotation = multiply(step, rotation)
        return frame, rotation
