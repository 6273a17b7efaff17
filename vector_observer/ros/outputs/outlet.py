"""A publisher that a stalled subscriber cannot make raise, or block for long."""

from __future__ import annotations

import time
from collections import deque
from typing import Any

from vector_observer.ros import qos

_PATIENCE = 20.0  # A refusal that took 1 s is not tried again for this many.


class Outlet:
    """DDS can refuse a message while a reliable subscriber leaves the earlier ones unread.

    It then goes to nobody, so it is kept and sent again, in order. With the history keep_all each
    refusal also blocks, and trying too often would cost the estimate its samples.
    """

    def __init__(self, publisher: Any) -> None:
        self.publisher = publisher
        self.refusals = 0
        self.lost = 0  # messages that waited for too long
        self._backlog: deque[bytes] = deque(maxlen=qos.DEPTH)
        self._retry_at = 0.0

    def send(self, data: bytes) -> None:
        if self._backlog:
            self.lost += len(self._backlog) == self._backlog.maxlen
            self._backlog.append(data)
            self.retry()
        elif not self._try(data):
            self._backlog.append(data)

    def retry(self) -> None:
        backlog = self._backlog
        while backlog and time.monotonic() >= self._retry_at and self._try(backlog[0]):
            backlog.popleft()

    def _try(self, data: bytes) -> bool:
        start = time.monotonic()
        try:
            self.publisher.publish(data)
        except RuntimeError:
            self.refusals += 1
            self._retry_at = start + _PATIENCE * (time.monotonic() - start)
            return False
        return True
