"""The stream's ticks, in which the node notices new subscribers."""

import threading
import time

from test.ros.harness import Imu, Probe
from test.ros.network import private_network
from vector_observer.ros.inputs.stream import Stream
from vector_observer.ros.inputs.topic import Topic


def test_a_message_after_a_delay_between_two_rounds_waits_for_a_tick():
    events = []
    with private_network(), Probe() as probe:
        imu = Topic(probe.node, "imu/data_raw", {Imu: lambda _: ["message"]}, events.append)
        stream = Stream(probe.node, imu, threading.Lock())
        probe.until(probe.imu.get_subscription_count)
        stream.serve(lambda: None)
        time.sleep(0.06)
        probe.send_imu(0)
        stream.serve(lambda: events.append("tick"))
    assert events[0] == "tick"
