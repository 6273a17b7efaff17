"""One input topic: its subscription, its counts, and why it may be silent."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy

from vector_observer.messages.cdr import Decoded
from vector_observer.ros import qos

SILENCE = 3.0
"""Seconds without a message after which a topic is called silent."""

Handler = Callable[[Decoded], None]


class Queued(NamedTuple):
    published: int  # ns, by the publisher's wall clock
    sensor: Sensor
    data: bytes
    info: dict[str, Any]


class Sensor:
    """One raw subscription, and what has come of it."""

    def __init__(
        self, kind: Any, topic: str, decode: Callable[[bytes], Decoded], handle: Handler
    ) -> None:
        self._kind = kind
        self._topic = topic
        self._decode = decode
        self._handle = handle
        self.subscription: Any = None
        self.depth = 0
        self.received = 0
        self.failed = 0
        self.failure = ""
        self.rate = 0.0  # Hz, by the wall clock
        self._counted = 0
        self._counted_at = self._heard_at = time.monotonic()

    def subscribe(self, node: Node) -> None:
        if self.subscription is None:
            self.subscription = node.create_subscription(
                self._kind, self._topic, self.receive, raw=True, **qos.input_qos()
            )
            self.depth = self.subscription.qos_profile.depth

    def receive(self, data: bytes) -> None:
        self.received += 1
        try:
            self._handle(self._decode(data))
        except Exception as error:  # No message may stop the node; the failure is reported.
            self.failed += 1
            self.failure = f"{type(error).__name__}: {error}"

    def take(self) -> list[Queued]:
        """Empty the subscription's queue."""
        taken: list[Queued] = []
        if self.subscription is not None:
            take_message = self.subscription.handle.take_message
            while len(taken) < self.depth and (message := take_message(self._kind, True)):
                taken.append(Queued(message[1]["source_timestamp"], self, *message))
        return taken

    def measure(self) -> None:
        """Bring `rate` and `silent` up to date."""
        now = time.monotonic()
        self.rate = (self.received - self._counted) / max(now - self._counted_at, 1e-3)
        if self.rate:
            self._heard_at = now
        self._counted, self._counted_at = self.received, now

    @property
    def silent(self) -> bool:
        return self._counted_at - self._heard_at > SILENCE

    def describe_silence(self, node: Node) -> str:
        return f"{self.subscription.topic_name} is silent; {self._cause(node)}"

    def _cause(self, node: Node) -> str:
        """What the ROS graph says about a silent topic."""
        publishers = node.get_publishers_info_by_topic(self.subscription.topic_name)
        if not publishers:
            return "nothing publishes it: start the driver, or remap the topic"
        wanted = f"sensor_msgs/msg/{self._kind.__name__}"
        if all(publisher.topic_type != wanted for publisher in publishers):
            return f"it carries {publishers[0].topic_type}, not {wanted}: remap the topic"
        if self.subscription.qos_profile.reliability == ReliabilityPolicy.RELIABLE and all(
            publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
            for publisher in publishers
        ):
            return "its publisher is best effort: remove reliability from qos_overrides"
        return "its publisher sends nothing: check the driver"
