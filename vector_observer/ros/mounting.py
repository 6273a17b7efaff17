"""Gives the Estimator its parameters, with the mountings that static TF adds to them."""

from __future__ import annotations

from rclpy.node import Node

from vector_observer.core.algebra.vector import Vector
from vector_observer.core.estimator import Estimator
from vector_observer.core.parameters.values import Parameters
from vector_observer.messages.mountings import static_mountings
from vector_observer.messages.static_tree import StaticTree, tf_name
from vector_observer.ros.feed import Feed

_WORDS = {
    "mag_mounting": ("the magnetometer's mounting", "rad"),
    "body_velocity_mounting": ("the body velocity's mounting", "rad"),
    "body_velocity_position": ("the body velocity's position", "m"),
}


class Mounting:
    def __init__(self, node: Node, estimator: Estimator, feed: Feed, tree: StaticTree) -> None:
        self._logger = node.get_logger()
        self._estimator = estimator
        self._feed = feed
        self._tree = tree
        self._found: dict[str, Vector] = {}
        self.problems: dict[str, str] = {}

    def configure(self, parameters: Parameters, renamed: str) -> None:
        """`renamed` is the setting imu_frame, which holds for all that name the IMU's frame."""
        feed = self._feed
        named = (feed.imu_frame, feed.mag_frame, feed.body_velocity_frame)
        imu, mag, body = (
            tf_name((renamed if renamed and frame == feed.imu_frame else frame) or "")
            for frame in named
        )
        before, self._found = self._found, static_mountings(parameters, self._tree, imu, mag, body)
        mounted = parameters.replace(**self._found)
        if mounted != self._estimator.parameters:
            self._estimator.parameters = mounted
        self._estimator.set_frames(imu, imu if "mag_mounting" in self._found else mag)
        for name, value in self._found.items():
            if value != before.get(name):
                self._announce(name, value)
        self.problems = {}
        told = any(parameters.body_velocity_mounting) or any(parameters.body_velocity_position)
        if (
            imu
            and body not in ("", imu)
            and not told
            and "body_velocity_position" not in self._found
        ):
            self.problems["body_velocity_frame"] = (
                f"the body velocity's frame '{body}' is not the IMU's '{imu}', and the two were "
                "taken as one: publish a static transform between them, or set "
                "body_velocity_mounting and body_velocity_position"
            )

    def _announce(self, name: str, value: Vector) -> None:
        what, unit = _WORDS[name]
        numbers = ", ".join(f"{number:.4f}" for number in value)
        self._logger.info(f"static TF gives {what}: [{numbers}] {unit}")
        if name == "mag_mounting":
            self._feed.repeat_mag()
