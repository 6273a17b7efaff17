"""The frames of a bag's sensors, and how static TF says that they are mounted."""

from __future__ import annotations

from typing import Any

from vector_observer.core.parameters.values import Parameters
from vector_observer.logs.bags.containers.bag import Bag
from vector_observer.logs.bags.decoding.streams import frame_of
from vector_observer.logs.bags.topics import ardupilot
from vector_observer.logs.bags.topics.sensors import Sensors
from vector_observer.logs.bags.topics.transforms import static_tree
from vector_observer.logs.bags.topics.velocity import body_frame
from vector_observer.messages.mountings import static_mountings
from vector_observer.messages.static_tree import StaticTree, tf_name


def frames_and_mountings(bag: Bag, sensors: Sensors, imu_frame: str | None) -> dict[str, Any]:
    """Fields of a Recording, by name. `imu_frame` replaces the one that the messages name."""
    named = frame_of(bag, sensors.gyro)
    fields: dict[str, Any] = {}
    if ardupilot.is_imu(bag, sensors.gyro):
        named, fields["imu_mounting"] = ardupilot.FRAME, ardupilot.MOUNTING
        bag.note(
            f"{sensors.gyro} is ArduPilot's, in forward-right-down axes: "
            f"turned into {named}, unless imu_mounting is set"
        )
    imu = tf_name(imu_frame or named)
    mag = frame_of(bag, sensors.mag) if sensors.mag else ""
    mag = imu if mag == named else mag
    body = body_frame(bag, sensors.body_velocity) if sensors.body_velocity else ""
    fields |= {"imu_frame": imu, "mag_frame": mag, "body_velocity_frame": body}
    if not imu or {mag, body} <= {"", imu}:
        return fields
    fields |= _mountings(static_tree(bag), imu, mag, body)
    if "mag_mounting" in fields:
        bag.note(f"/tf_static gives the mounting of {mag}: used unless mag_mounting is set")
    if body not in ("", imu):
        if "body_velocity_mounting" not in fields:
            fields |= _mountings(static_tree(bag, from_tf=True), imu, "", body)
        if "body_velocity_mounting" in fields:
            bag.note(f"static TF gives the mounting of {body}: used unless its parameters are set")
        else:
            bag.note(
                f"no static TF joins the IMU's {imu} and the body velocity's {body}: if they are "
                "turned or far apart, body_velocity_mounting and body_velocity_position must say so"
            )
    return fields


def _mountings(tree: StaticTree, imu: str, mag: str, body: str) -> dict[str, Any]:
    return dict(static_mountings(Parameters(), tree, imu, mag or imu, body or imu))
