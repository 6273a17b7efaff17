"""Publishes recorded samples as a driver would, with the recording's own stamps and frames."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain

import rclpy
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, MagneticField

from vector_observer.core.algebra.rotation import from_euler
from vector_observer.errors import InputError
from vector_observer.logs.recording import Recording
from vector_observer.logs.write import sensor_messages
from vector_observer.messages import cdr

DISCOVERY = 0.5
"""Seconds that the other side of a connection is given to learn of it, which DDS does not tell."""

_DEPTH = 1000
_LONGEST_PAUSE = 5.0  # s of the recording; a longer step is a clock that was set, or a break
_MOST_CATCH_UP = 0.02  # s; the samples of a longer delay, sent at once, would overrun a queue
_CLOCK_PERIOD = 0.01  # s

_Row = list[tuple[Publisher, bytes]]


@contextmanager
def own_node(name: str, ros_arguments: Sequence[str] = ()) -> Iterator[Node]:
    """A node in a context of its own, which leaves Ctrl-C to Python."""
    context = rclpy.Context()
    with ExitStack() as stack:
        try:
            rclpy.init(args=["--ros-args", *ros_arguments], context=context)
            stack.callback(context.shutdown)
            node = Node(name, context=context, start_parameter_services=False)
        except RuntimeError as error:
            raise InputError(f"ROS refused the arguments: {error}") from error
        stack.callback(node.destroy_node)
        yield node


class Player:
    """Publishes on imu/data_raw and imu/mag, reliably, which connects to any subscriber."""

    def __init__(self, node: Node, clock: bool = False) -> None:
        self.imu = node.create_publisher(Imu, "imu/data_raw", _DEPTH)
        self.mag = node.create_publisher(MagneticField, "imu/mag", _DEPTH)
        self._clock = node.create_publisher(Clock, "/clock", 1) if clock else None
        self._clock_due = 0.0
        self._node = node

    def announce_mounting(self, recording: Recording) -> bool:
        """Put the magnetometer's mounting on /tf_static, as the robot did. False if ROS cannot."""
        if recording.mag_mounting is None:
            return True
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:
            return False
        w, x, y, z = from_euler(*recording.mag_mounting)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._node.create_publisher(TFMessage, "/tf_static", latched).publish(
            cdr.encode_tf(0, recording.imu_frame, recording.mag_frame, (x, y, z, w))
        )
        return True

    def wait_for_subscriber(self) -> None:
        """Return once the first sample will be heard."""
        while not self.imu.get_subscription_count():
            time.sleep(0.02)
        time.sleep(DISCOVERY)

    def send(self, recording: Recording) -> None:
        """Publish all of a recording at once."""
        for _, row in self._rows(recording):
            _publish(row)

    def play(self, chunks: Iterable[Recording], speed: float = 1.0) -> int:
        """Publish at `speed` times the recorded pace, and give the number of IMU messages."""
        count = 0
        previous = None
        due = time.monotonic()
        for stamp, row in chain.from_iterable(map(self._rows, chunks)):
            step = 0.0 if previous is None else (stamp - previous) / 1e9
            previous = stamp
            now = time.monotonic()
            due = max(due + min(max(step, 0.0), _LONGEST_PAUSE) / speed, now - _MOST_CATCH_UP)
            if due > now:
                time.sleep(due - now)
            self._tell_time(stamp, due)
            _publish(row)
            count += 1
        return count

    def finish(self) -> None:
        """Give the last messages time to arrive before the publishers go."""
        self.imu.wait_for_all_acked(Duration(seconds=2))
        time.sleep(DISCOVERY)  # Best-effort subscribers acknowledge nothing.

    def _rows(self, recording: Recording) -> Iterator[tuple[int, _Row]]:
        """Each IMU message with its stamp, after the magnetometer's message that came before it."""
        row: _Row = []
        for topic, stamp, message in sensor_messages(recording):
            if topic.endswith("mag"):
                row = [(self.mag, message)]
            else:
                yield stamp, [*row, (self.imu, message)]
                row = []

    def _tell_time(self, stamp: int, now: float) -> None:
        if self._clock is not None and now >= self._clock_due:
            self._clock_due = now + _CLOCK_PERIOD
            message = Clock()
            message.clock.sec, message.clock.nanosec = divmod(stamp, 1_000_000_000)
            self._clock.publish(message)


def _publish(row: _Row) -> None:
    for publisher, message in row:
        publisher.publish(message)
