"""The two sensor subscriptions: raw for speed, kept in order, and thinned under overload."""

from __future__ import annotations

import heapq
import math
import time
from collections.abc import Callable
from operator import itemgetter
from typing import Any

from rclpy.node import Node
from rclpy.qos import HistoryPolicy, ReliabilityPolicy
from sensor_msgs.msg import Imu, MagneticField

from vector_observer.logs.cdr import Decoded
from vector_observer.ros import qos
from vector_observer.ros.decoding import decode_imu, decode_mag
from vector_observer.ros.variants import Variant

SILENCE = 3.0
"""Seconds without a message after which a topic is called silent."""

_KEEP_ONE_IN = 4  # of a full queue
_SHORTEST_OVERLOAD = 16  # fewer waiting messages are a burst, however short the queue

Handler = Callable[[Decoded], None]


class Sensor:
    """One subscription, and what has come of it."""

    def __init__(self, decode: Callable[[bytes], Decoded], handle: Handler) -> None:
        self._decode = decode
        self._handle = handle
        self.subscription: Any = None
        self.received = 0
        self.failed = 0
        self.failure = ""
        self.rate = 0.0  # Hz, by the wall clock
        self._counted = 0
        self._counted_at = self._heard_at = time.monotonic()

    def receive(self, data: bytes) -> None:
        self.received += 1
        try:
            self._handle(self._decode(data))
        except Exception as error:  # No message may stop the node; the failure is reported.
            self.failed += 1
            self.failure = f"{type(error).__name__}: {error}"

    def waiting(self, limit: int) -> list[tuple[int, Sensor, bytes]]:
        """Take the queued messages, each with the time at which it was published."""
        taken: list[tuple[int, Sensor, bytes]] = []
        handle, kind = self.subscription.handle, self.subscription.msg_type
        with handle:
            while len(taken) < limit and (message := handle.take_message(kind, True)):
                taken.append((message[1]["source_timestamp"], self, message[0]))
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
        wanted = f"sensor_msgs/msg/{self.subscription.msg_type.__name__}"
        if all(publisher.topic_type != wanted for publisher in publishers):
            return f"it carries {publishers[0].topic_type}, not {wanted}: remap the topic"
        if self.subscription.qos_profile.reliability == ReliabilityPolicy.RELIABLE and all(
            publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
            for publisher in publishers
        ):
            return "its publisher is best effort: remove reliability from qos_overrides"
        return "its publisher sends nothing: check the driver"


class Inputs:
    """Hands each message to its handler, and looks now and then whether a backlog has formed."""

    def __init__(
        self, node: Node, variant: Variant, on_imu: Handler, on_mag: Handler, use_mag: bool
    ) -> None:
        self._node = node
        self._mag_topic = variant.mag_topic
        self.imu = Sensor(decode_imu, on_imu)
        self.mag = Sensor(decode_mag, on_mag)
        # Of two messages that both wait, the default executor takes the older subscription's.
        self.listen_to_mag(use_mag)
        self.imu.subscription = node.create_subscription(
            Imu, variant.imu_topic, self._receive_imu, raw=True, **qos.input_qos()
        )
        self.dropped = 0
        self._shedding = False
        profile = self.imu.subscription.qos_profile
        self._depth = profile.depth
        self._interval = self._countdown = min(max(self._depth // 8, 1), 16)
        self._full: float = max(self._depth - self._interval, _SHORTEST_OVERLOAD)
        if profile.history == HistoryPolicy.KEEP_ALL:
            self._full = math.inf

    def listen_to_mag(self, use_mag: bool) -> None:
        """Subscribe once the magnetometer is wanted."""
        if use_mag and self.mag.subscription is None:
            self.mag.subscription = self._node.create_subscription(
                MagneticField, self._mag_topic, self.mag.receive, raw=True, **qos.input_qos()
            )

    def _receive_imu(self, data: bytes) -> None:
        if self._shedding:
            self._drop(1)
            return
        self.imu.receive(data)
        self._countdown -= 1
        if not self._countdown:
            self._countdown = self._interval
            self._catch_up()

    def _catch_up(self) -> None:
        """Work off the queue at once, which is several times cheaper than through the executor."""
        backlog = self.imu.waiting(self._depth)
        if not backlog:
            return
        if len(backlog) >= self._full:
            backlog = self._thin(backlog)
        if self.mag.subscription:
            backlog = list(heapq.merge(self.mag.waiting(self._depth), backlog, key=itemgetter(0)))
        for _, sensor, data in backlog:
            sensor.receive(data)

    def _thin(self, backlog: list[Any]) -> list[Any]:
        """Keep the newest message and an even few of the rest, so that turns are still followed."""
        kept = backlog[::-_KEEP_ONE_IN][::-1]
        self._drop(len(backlog) - len(kept))
        # The events executor queues a call for every message, even one that DDS has overwritten.
        # Let those calls run empty, or they would pile up in front of the timer and the services.
        self._shedding = True
        self._node.executor.create_task(self._resume)
        return kept

    def _drop(self, count: int) -> None:
        self.dropped += count
        self.imu.received += count

    def _resume(self) -> None:
        self._shedding = False
