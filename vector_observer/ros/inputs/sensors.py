"""Which topics the settings ask for, and where their messages go."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import Imu, MagneticField

from vector_observer.errors import InputError
from vector_observer.ros.feed import Feed
from vector_observer.ros.inputs import decoding, px4
from vector_observer.ros.inputs.stream import Stream
from vector_observer.ros.inputs.topic import Decoder, Topic
from vector_observer.ros.settings import Settings
from vector_observer.ros.variants import Variant

_NAME_SETTINGS = ("world_velocity_topic", "body_velocity_topic", "accel_topic", "px4_prefix")


class Sensors:
    """`topics` has the IMU's, and of accel, mag, world_velocity and body_velocity those in use."""

    def __init__(
        self,
        node: Node,
        variant: Variant,
        settings: Settings,
        feed: Feed,
        lock: AbstractContextManager[Any],
    ) -> None:
        self._node = node
        self._settings = settings
        self._feed = feed
        self._names = names = {name: settings[name].rstrip("/") for name in _NAME_SETTINGS}
        _check_together(node, names, variant.imu_topic)
        self._mag: tuple[str, Mapping[Any, Decoder]]
        if prefix := names["px4_prefix"]:
            imu = Topic(node, f"{prefix}/sensor_combined", px4.imu_decoders(), feed.on_imu)
            self._mag = f"{prefix}/vehicle_magnetometer", px4.mag_decoders()
        else:
            handle = feed.on_gyro if names["accel_topic"] else feed.on_imu
            imu = Topic(node, variant.imu_topic, _imus(), handle)
            self._mag = variant.mag_topic, {MagneticField: decoding.mag_decoder()}
        self.topics = {"imu": imu}
        self.stream = Stream(node, imu, lock)
        if names["accel_topic"]:
            self._add("accel", names["accel_topic"], _imus(), feed.on_accel)

    def configure(self) -> None:
        """Subscribe to what the parameters have come to use."""
        settings, feed = self._settings, self._feed
        if settings.parameters.use_mag:
            self._add("mag", *self._mag, feed.on_mag)
        if not settings.parameters.use_velocity:
            return
        if name := self._names["world_velocity_topic"]:
            decoders = _twists(world=True) | px4.gnss_decoders()
            self._add("world_velocity", name, decoders, feed.on_world_velocity)
        if name := self._names["body_velocity_topic"]:
            self._add("body_velocity", name, _twists(world=False), feed.on_body_velocity)

    def look_for_publishers(self) -> None:
        for topic in self.stream.others:
            if topic.subscription is None:
                topic.follow_publisher()

    def has_mag(self) -> bool:
        """Whether a magnetometer is there to be heard."""
        mag = self.topics.get("mag")
        return mag is not None and (mag.rate > 0.0 or mag.has_publisher())

    def remedy(self, sensor: str) -> str:
        """How to point the node at another topic for a sensor."""
        if sensor not in ("imu", "mag"):
            return f"correct {sensor}_topic"
        if not self._settings["px4_prefix"]:
            return "remap the topic"
        return "correct px4_prefix" if sensor == "imu" else "add it to PX4's dds_topics.yaml"

    def _add(
        self, sensor: str, name: str, decoders: Mapping[Any, Decoder], handle: Callable[..., None]
    ) -> None:
        if sensor not in self.topics:
            self.topics[sensor] = Topic(self._node, name, decoders, handle)
            self.stream.others.append(self.topics[sensor])


def _imus() -> dict[Any, Decoder]:
    return {Imu: decoding.imu_decoder()}


def _twists(world: bool) -> dict[Any, Decoder]:
    return {kind: partial(decoding.decode_velocity, kind, world) for kind in decoding.TWISTS}


def _check_together(node: Node, names: dict[str, str], imu_topic: str) -> None:
    world, body, accel = (
        names[setting] and node.resolve_topic_name(names[setting])
        for setting in ("world_velocity_topic", "body_velocity_topic", "accel_topic")
    )
    if accel and (names["px4_prefix"] or accel == node.resolve_topic_name(imu_topic)):
        raise InputError("the accelerometer already comes on the gyro's topic: clear accel_topic")
    if world and world == body:
        raise InputError(
            f"world_velocity_topic and body_velocity_topic are both {world}: a velocity is in the "
            "world's axes (GNSS) or in the body's (wheel odometry), so clear one of them"
        )
