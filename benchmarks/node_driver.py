"""Feeds a process a simulated flight over DDS at a set rate, and measures what that costs it."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rclpy
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu, MagneticField

from vector_observer.messages import cdr
from vector_observer.ros.playback.loopback import loopback
from vector_observer.simulation.sensors import Sensors, flight

MAG_RATE = 50


class Run(NamedTuple):
    cpu: float  # s of the process's CPU time, all threads, per IMU message
    latencies: np.ndarray  # s, from before the publish call to the arrival of imu/data
    lost: int
    rate: float  # Hz, as achieved


class Driver:
    """The sensors and the one subscriber. It takes its messages itself, without an executor."""

    def __init__(self, node: Any, process: subprocess.Popen[str], ready: float) -> None:
        self.ready = ready  # s from the start of the process to its "ready"
        self._proc = Path("/proc", str(process.pid))
        self._stamp = 10**18
        self._imu = node.create_publisher(Imu, "imu/data_raw", qos_profile_sensor_data)
        self._mag = node.create_publisher(MagneticField, "imu/mag", qos_profile_sensor_data)
        self._data = node.create_subscription(Imu, "imu/data", lambda _: None, 5000, raw=True)
        for _ in range(20):
            if not self.run(100, 0.5).lost:
                return
        raise RuntimeError("the process does not answer")

    def run(self, rate: float, duration: float) -> Run:
        messages = self._messages(rate, duration)
        sent, answers = {}, []
        cpu, start = self.cpu_time(), time.perf_counter()
        for index, (stamp, imu, mag) in enumerate(messages):
            if (wait := start + index / rate - time.perf_counter()) > 0:
                time.sleep(wait)
            if mag:
                self._mag.publish(mag)
            sent[stamp] = time.time_ns()
            self._imu.publish(imu)
            if index % 100 == 99:  # Fast DDS keeps 5,000 messages at most, whatever the depth.
                answers += self._answers()
        achieved = (len(sent) - 1) / (time.perf_counter() - start)
        time.sleep(0.2)
        cpu = self.cpu_time() - cpu
        answers += self._answers()
        latencies = [arrived - sent[stamp] for stamp, arrived in answers if stamp in sent]
        return Run(cpu / len(sent), np.array(latencies) / 1e9, len(sent) - len(latencies), achieved)

    def cpu_time(self) -> float:
        user, system = (self._proc / "stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def memory(self) -> float:
        """Resident megabytes."""
        pages = int((self._proc / "statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6

    def _messages(self, rate: float, duration: float) -> list[tuple[int, bytes, bytes | None]]:
        samples = flight(duration, rate, seed=0, sensors=Sensors(mag_rate=MAG_RATE))[0].samples
        messages = []
        for row, (gyr, acc) in enumerate(zip(samples.gyr, samples.acc, strict=True)):
            self._stamp += round(1e9 / rate)
            values = [0.0] * cdr.IMU_DOUBLES
            values[cdr.ANGULAR_VELOCITY], values[cdr.LINEAR_ACCELERATION] = gyr, acc
            imu, mag = cdr.encode_stamped(self._stamp, "imu_link", values), None
            if np.isfinite(samples.mag[row, 0]):
                mag = cdr.encode_stamped(self._stamp, "imu_link", [*samples.mag[row], *[0.0] * 9])
            messages.append((self._stamp, imu, mag))
        return messages

    def _answers(self) -> Iterator[tuple[int, int]]:
        """The stamp of each output, and when DDS received it."""
        with self._data.handle:
            while taken := self._data.handle.take_message(Imu, True):
                yield cdr.decode_imu(taken[0])[0], taken[1]["received_timestamp"]


@contextmanager
def driving(program: str) -> Iterator[Driver]:
    """Run Python code that logs "ready" and then relays imu/data_raw, in a domain of its own."""
    with loopback(), ExitStack() as stack:
        start = time.perf_counter()
        command = [sys.executable, "-c", program]
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        stack.callback(process.kill)
        if not any("ready" in line for line in process.stderr):
            raise RuntimeError(f"this did not start: {program}")
        ready = time.perf_counter() - start
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        stack.callback(context.shutdown)
        node = rclpy.create_node(
            "driver", context=context, enable_rosout=False, start_parameter_services=False
        )
        stack.callback(node.destroy_node)
        yield Driver(node, process, ready)
