"""Simulated time, read only when the node needs it: /clock can be faster than the IMU."""

from __future__ import annotations

from typing import Any

from rclpy.node import Node


class SimClock:
    """`subscription` is the one that rclpy made for /clock, which no executor may serve."""

    def __init__(self, node: Node, subscription: Any) -> None:
        self._clock = node.get_clock()
        self.subscription = subscription
        self.now: int = self._clock.now().nanoseconds

    def advance(self) -> float:
        """Bring `now` and the node's clock up to date, and give the seconds that they moved by."""
        before, subscription = self.now, self.subscription
        while taken := subscription.handle.take_message(subscription.msg_type, False):
            subscription.callback(taken[0])
            self.now = self._clock.now().nanoseconds
        return (self.now - before) * 1e-9
