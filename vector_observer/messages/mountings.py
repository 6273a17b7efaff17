"""The parameters that say how the sensors are mounted, from static TF."""

from __future__ import annotations

from vector_observer.core.algebra.rotation import to_euler
from vector_observer.core.algebra.vector import Vector
from vector_observer.core.parameters.mounting import in_own_axes
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS
from vector_observer.core.parameters.values import Parameters
from vector_observer.messages.static_tree import StaticTree, tf_name

_LONGEST_ARM = ESTIMATOR_SETTINGS["body_velocity_position"].high  # m; further is not on board


def static_mountings(
    p: Parameters, tree: StaticTree, imu_frame: str, mag_frame: str, body_velocity_frame: str
) -> dict[str, Vector]:
    """Those that `tree` gives and `p` does not set, by name."""
    imu, mag, body = map(tf_name, (imu_frame, mag_frame, body_velocity_frame))
    found = {}
    if mag != imu and (rotation := tree.rotation(imu, mag)):
        found["mag_mounting"] = in_own_axes(to_euler(rotation), p.imu_mounting)
    pose = tree.pose(imu, body)
    if body != imu and pose and all(abs(part) <= _LONGEST_ARM for part in pose.position):
        found["body_velocity_mounting"] = to_euler(pose.rotation)
        found["body_velocity_position"] = pose.position
    return {name: value for name, value in found.items() if not any(getattr(p, name))}
