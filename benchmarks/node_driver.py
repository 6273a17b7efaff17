"""Feeds a process a simulated flight over DDS at a set rate, and measures what that costs it."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rclpy
from geometry_msgs.msg import TwistWithCovarianceStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu, MagneticField
from tf2_msgs.msg import TFMessage

from vector_observer.logs.write import IMU_TOPIC, MAG_TOPIC, WORLD_VELOCITY_TOPIC, sensor_messages
from vector_observer.messages import cdr
from vector_observer.ros.playback.loopback import loopback
from vector_observer.simulation import scenarios
from vector_observer.simulation.velocity import Gnss

GNSS_RATE = 10.0

Row = list[tuple[str, int, bytes]]
"""The topic, stamp and bytes of an IMU message, after those of the sensors that come before it."""

_KINDS = {
    IMU_TOPIC: Imu,
    MAG_TOPIC: MagneticField,
    WORLD_VELOCITY_TOPIC: TwistWithCovarianceStamped,
}
_SETTLE = 0.02  # s for the last answers to arrive
_TAKE_OFF = 30.0  # s


class Case(NamedTuple):
    """Python code that answers imu/data_raw."""

    program: str
    parameters: Sequence[str] = ()
    ready: str = "ready"  # what it logs once it can be measured


class Run(NamedTuple):
    cpu: float  # s of the process's CPU time, all threads, per IMU message
    latencies: np.ndarray  # s, from before the publish call to the arrival of imu/data
    lost: int
    rate: float  # Hz, as achieved


def flight(rate: float, duration: float, gnss: bool) -> list[Row]:
    """A multirotor in the air, with the magnetometer at the IMU's rate."""
    receiver = Gnss(rate=GNSS_RATE) if gnss else None
    run = scenarios.draw("survey", 0, _TAKE_OFF + duration, gnss=receiver, rate=rate, mag_rate=rate)
    aloft = replace(run.recording, samples=run.recording.samples[run.t >= _TAKE_OFF])
    rows: list[Row] = [[]]
    for message in sensor_messages(aloft):
        rows[-1].append(message)
        if message[0] == IMU_TOPIC:
            rows.append([])
    return rows[:-1]


class Driver:
    """The sensors and the subscribers. It takes its messages itself, without an executor."""

    def __init__(self, node: Any, pid: int, ready: float, rows: list[Row]) -> None:
        self.ready = ready  # s from the start of the process to its "ready"
        self._proc = Path("/proc", str(pid))
        self._rows = iter(rows)
        self._publishers = {
            topic: node.create_publisher(kind, topic, qos_profile_sensor_data)
            for topic, kind in _KINDS.items()
        }
        self._data = node.create_subscription(Imu, "imu/data", print, 5000, raw=True)
        self._tf = node.create_subscription(TFMessage, "/tf", print, 1, raw=True)

    def connect(self) -> None:
        for _ in range(100):
            if not self.run(100, 0.1).lost and self._tf.handle.take_message(TFMessage, True):
                return
        raise RuntimeError("the process does not answer")

    def send(self, rate: float, duration: float) -> dict[int, int]:
        """Send the next part of the flight at `rate` Hz. Gives when each stamp was sent."""
        sent = {}
        start = time.perf_counter()
        for index, row in enumerate(islice(self._rows, round(rate * duration)), 1):
            for topic, stamp, message in row:
                if topic == IMU_TOPIC:
                    sent[stamp] = time.time_ns()
                self._publishers[topic].publish(message)
            if (wait := start + index / rate - time.perf_counter()) > 0:
                time.sleep(wait)
        return sent

    def run(self, rate: float, duration: float) -> Run:
        """The same, measured. Fast DDS keeps the answers to 5,000 messages at most."""
        cpu = self.cpu_time()
        sent = self.send(rate, duration)
        cpu = self.cpu_time() - cpu
        time.sleep(_SETTLE)
        latencies = [arrived - sent[stamp] for stamp, arrived in self._answers() if stamp in sent]
        achieved = (len(sent) - 1) * 1e9 / (max(sent.values()) - min(sent.values()))
        return Run(cpu / len(sent), np.array(latencies) / 1e9, len(sent) - len(latencies), achieved)

    def cpu_time(self) -> float:
        threads = self._proc.glob("task/*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9

    def memory(self) -> float:
        """Resident megabytes."""
        status = (self._proc / "status").read_text()
        return int(status.partition("VmRSS:")[2].split()[0]) * 1024 / 1e6

    def _answers(self) -> Iterator[tuple[int, int]]:
        """The stamp of each output, and when DDS received it."""
        while taken := self._data.handle.take_message(Imu, True):
            yield cdr.decode_imu(taken[0])[0], taken[1]["received_timestamp"]


@contextmanager
def driving(case: Case, rows: list[Row]) -> Iterator[Driver]:
    """Start the process in a domain of its own."""
    with loopback(), ExitStack() as stack:
        start = time.perf_counter()
        command = [sys.executable, "-c", case.program, "--ros-args"]
        for parameter in case.parameters:
            command += ["-p", parameter]
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        stack.callback(process.terminate)
        if not any(case.ready in line for line in process.stderr):
            raise RuntimeError(f"this did not start: {command}")
        ready = time.perf_counter() - start
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        stack.callback(context.shutdown)
        node = rclpy.create_node(
            "driver", context=context, enable_rosout=False, start_parameter_services=False
        )
        stack.callback(node.destroy_node)
        driver = Driver(node, process.pid, ready, rows)
        driver.connect()
        yield driver
