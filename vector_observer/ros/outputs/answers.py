"""Publishes the answer to each IMU sample. Only the messages that someone listens to are made."""

from __future__ import annotations

import time
from typing import Any

from geometry_msgs.msg import PoseStamped, QuaternionStamped, Vector3Stamped
from rclpy.node import Node
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool

from vector_observer.core.estimator import Estimator
from vector_observer.messages.outputs import TF, Build, Estimate, OutputBuilder
from vector_observer.messages.readings import Doubles
from vector_observer.ros import qos
from vector_observer.ros.settings import Settings
from vector_observer.ros.transforms import Transforms
from vector_observer.ros.variants import Variant

_RECOUNT = 0.05  # s between looks at who is subscribed
_KINDS = {
    kind.__name__: kind for kind in (Imu, PoseStamped, QuaternionStamped, Vector3Stamped, Bool)
}


class Outputs:
    def __init__(
        self,
        node: Node,
        variant: Variant,
        settings: Settings,
        estimator: Estimator,
        transforms: Transforms,
    ) -> None:
        self._settings = settings
        self._estimator = estimator
        self._transforms = transforms
        self.builder = OutputBuilder(settings._values, settings.parameters)
        self.problems: dict[str, str] = {}
        names = {
            "imu/rpy/raw": variant.raw_angles_topic,
            "imu/steady_state": variant.steady_state_topic,
            TF: None,
        }
        self._publishers = {
            topic: node.create_publisher(_KINDS[kind.split("/")[-1]], name, **qos.output_qos())
            for topic, kind in self.builder.types.items()
            if (name := names.get(topic, topic))
        }
        self._wanted: list[tuple[Any, Build]] = []
        self._recount_at = 0.0

    def configure(self, imu_frame: str | None) -> None:
        settings, transforms = self._settings, self._transforms
        self.builder.configure(
            settings._values, settings.parameters, imu_frame or "", transforms.tree
        )
        if TF in self.builder.types:
            transforms.advertise()
            self._publishers[TF] = transforms.publisher
        self.problems = {} if imu_frame is None else self.builder.frames.problems
        self._recount_at = 0.0

    def answer(self, stamp: int, values: Doubles, used: bool) -> None:
        readings = self.builder.readings(stamp, values, used)
        if readings is None or not self._estimator.ready:
            return
        now = time.monotonic()
        if now >= self._recount_at:
            self._recount_at = now + _RECOUNT
            self._wanted = [
                (publisher, build)
                for topic, build in self.builder.builds.items()
                if (publisher := self._publishers.get(topic)) and publisher.get_subscription_count()
            ]
        e = self._estimator
        estimate = Estimate(e.quaternion, e.bias, e.tilt_stddev, e.heading_stddev, e.at_rest)
        for publisher, build in self._wanted:
            publisher.publish(build(stamp, readings, estimate))
