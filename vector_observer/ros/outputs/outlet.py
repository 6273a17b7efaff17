"""A publisher that a stalled subscriber cannot make raise, or block for long."""

from __future__ import annotations

import time
from collections import deque
from typing import Any

from rclpy.qos import DurabilityPolicy

from vector_observer.ros import qos

_PATIENCE = 20.0  # A refusal that took 1 s is not tried again for this many.
_SHORTEST_PAUSE = 0.02  # s


class Outlet:
    """DDS can refuse a message while a reliable subscriber leaves the earlier ones unread.

    It then goes to nobody, so it is kept and sent again, in order. With the history keep_all each
    refusal also blocks, and trying too often would cost the estimate its samples.
    """

    def __init__(self, publisher: Any) -> None:
        self.publisher = publisher
        self.is_latched = publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
        self.refusals = 0
        self.lost = 0  # messages that waited for too long
        self.backlog: deque[bytes] = deque(maxlen=qos.DEPTH)
        self._publish = publisher.handle.publish_raw  # `publish` costs several calls more
        self._retry_at = 0.0

    def send(self, data: bytes) -> None:
        if self.backlog:
            self.lost += len(self.backlog) == self.backlog.maxlen
            self.backlog.append(data)
            self.retry()
            return
        try:
            self._publish(data)
        except RuntimeError:
            self.backlog.append(data)
            self._refused(0.0)

    def retry(self) -> None:
        while self.backlog and (start := time.monotonic()) >= self._retry_at:
            try:
                self._publish(self.backlog[0])
                self.backlog.popleft()
            except RuntimeError:
                self._refused(time.monotonic() - start)

    def _refused(self, blocked: float) -> None:
        self.refusals += 1
        self._retry_at = time.monotonic() + max(_PATIENCE * blocked, _SHORTEST_PAUSE)
