"""A reliable subscriber that stops taking its messages."""

import os
import signal
import sys
import time

from test.ros.commands import running
from test.ros.harness import GRAVITY, PERIOD, needs_fast_dds, stamp_of
from vector_observer.messages import cdr

from geometry_msgs.msg import QuaternionStamped  # isort: skip

LISTENER = """
import signal, rclpy
from geometry_msgs.msg import QuaternionStamped
rclpy.init()
node = rclpy.create_node("stalled")
def stall(_):
    if not stalls:
        stalls.append(signal.raise_signal(signal.SIGSTOP))
stalls = []
node.create_subscription(QuaternionStamped, "imu/orientation", stall, 10)
rclpy.spin(node)
"""
HISTORY = 5000  # the most messages that Fast DDS keeps for a publisher
BURST = 50


@needs_fast_dds
def test_it_costs_the_other_topics_nothing_and_its_own_nothing_unannounced(start):
    keep_all = {"qos_overrides./imu/orientation.publisher.history": "keep_all"}
    node, probe = start(use_mag=False, publish_tf=False, **keep_all)
    orientations = probe.listen(QuaternionStamped, "imu/orientation")
    values = [0.0] * cdr.IMU_DOUBLES
    values[cdr.LINEAR_ACCELERATION] = GRAVITY
    stamps = []

    def send(count):
        for _ in range(count):
            stamps.append(probe.stamp)
            probe.imu.publish(cdr.encode_stamped(probe.stamp, "imu_link", values))
            probe.stamp += PERIOD
            if len(stamps) % BURST == 0:
                probe.await_count(probe.data, len(stamps))

    with running(sys.executable, "-c", LISTENER) as listener:
        probe.connect()
        while not os.waitpid(listener.pid, os.WUNTRACED | os.WNOHANG)[0]:
            send(1)
            time.sleep(0.05)
        send(HISTORY + 300)
        probe.finding("output_stalled /imu/orientation", "")
        listener.send_signal(signal.SIGCONT)
        probe.await_stamp(orientations, stamps[-1])
        finding = probe.finding("output_stalled /imu/orientation", "past")
    assert [stamp_of(message) for message in probe.data] == stamps
    assert f" {len(stamps) - len(orientations)} to nobody" in finding
    assert [stamp_of(message) for message in orientations[-100:]] == stamps[-100:]
    assert "finding imu_unhandled" not in probe.status()
    assert "a reliable subscriber of /imu/orientation" in node.log
