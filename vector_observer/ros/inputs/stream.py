"""The two sensor topics as one stream, in the order of publication."""

from __future__ import annotations

import heapq
import math
import time
from operator import attrgetter
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import HistoryPolicy
from rclpy.waitable import NumberOfEntities, Waitable
from sensor_msgs.msg import Imu, MagneticField

from vector_observer.ros.inputs.decoding import decode_imu, decode_mag
from vector_observer.ros.inputs.topic import Handler, Queued, Sensor
from vector_observer.ros.variants import Variant

_TURN = 0.1  # s of serving the sensors before the executor gets a turn
_PAUSE = 25_000_000  # ns without an IMU message that end the turn sooner


class Inputs(Waitable):
    """Woken by an IMU message, it serves both sensors itself for as long as they keep coming.

    Left to an executor, the topics lose their order whenever a few messages wait, so that the node
    differs from `replay`. And one pass of the default executor costs more than all that the node
    does with a message; this way it is as cheap as the events executor, which Humble lacks.
    The node must keep the two subscriptions from its executor.
    """

    def __init__(self, node: Node, variant: Variant, on_imu: Handler, on_mag: Handler) -> None:
        super().__init__(node.default_callback_group)
        self.imu = Sensor(Imu, variant.imu_topic, decode_imu, on_imu)
        self.mag = Sensor(MagneticField, variant.mag_topic, decode_mag, on_mag)
        self.imu.subscribe(node)
        self.losses = 0  # times that IMU messages were dropped before the node could take them
        self.dropped = 0  # how many messages, where that is known
        self.share = False  # give the executor a turn after every message
        self._node = node
        # A queue this long has probably overflowed; but a queue of one is full with every message.
        keeps_all = self.imu.subscription.qos_profile.history == HistoryPolicy.KEEP_ALL
        self._overflow = math.inf if keeps_all else max(self.imu.depth, 2)
        self._number: int | None = None
        self._held: list[Queued] = []
        self._index = 0
        self._wait_set = rclpy_implementation.WaitSet(1, 0, 0, 0, 0, 0, node.context.handle)

    def drain(self) -> None:
        """Hand every waiting message to its handler."""
        stream = imus = self.imu.take()
        if imus:
            self._count_losses(imus)
        fresh = self.mag.take()
        if fresh or self._held:
            # An IMU message may have come between the two takes. So that it keeps its turn, field
            # samples newer than all of `imus` wait, but for one round only: clocks can differ.
            newest = imus[-1].published if imus else -math.inf
            due = self._held + [message for message in fresh if message.published <= newest]
            self._held = [message for message in fresh if message.published > newest]
            stream = list(heapq.merge(due, imus, key=attrgetter("published")))
        for message in stream:
            message.sensor.receive(message.data)

    def _count_losses(self, imus: list[Queued]) -> None:
        """From the numbers that DDS gives a publisher's messages; Humble does not pass them on."""
        before, self._number = self._number, imus[-1].info.get("publication_sequence_number")
        if before is None or self._number is None:
            self.losses += len(imus) == self._overflow
        elif (missing := self._number - before - len(imus)) > 0 and self._has_one_publisher():
            self.losses += 1
            self.dropped += missing

    def _has_one_publisher(self) -> bool:
        return self._node.count_publishers(self.imu.subscription.topic_name) == 1

    def _await_imu(self) -> bool:
        wait_set = self._wait_set
        wait_set.clear_entities()
        wait_set.add_subscription(self.imu.subscription.handle)
        wait_set.wait(_PAUSE)
        return wait_set.is_ready("subscription", 0)

    # The rest is the Waitable protocol.

    async def execute(self, _: None) -> None:
        end = time.monotonic() + _TURN
        self.drain()
        while not self.share and time.monotonic() < end and self._await_imu():
            self.drain()

    def take_data(self) -> None:
        """`execute` takes the messages."""

    def is_ready(self, wait_set: Any) -> bool:
        return wait_set.is_ready("subscription", self._index)

    def get_num_entities(self) -> NumberOfEntities:
        return NumberOfEntities(num_subs=1)

    def add_to_wait_set(self, wait_set: Any) -> None:
        self._index = wait_set.add_subscription(self.imu.subscription.handle)

    def __enter__(self) -> None:
        """The subscription outlives the executor, so there is nothing to hold."""

    def __exit__(self, *_: object) -> None:
        """See `__enter__`."""
