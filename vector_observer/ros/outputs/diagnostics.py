"""The node's health: /diagnostics, and a throttled log line for each finding."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from vector_observer.core.estimator import Estimator
from vector_observer.core.health.tally import Finding, Health
from vector_observer.messages import cdr
from vector_observer.ros.inputs.stream import Inputs

_REPEAT = 30.0  # s before a finding that has happened again is logged again


class Diagnostics:
    def __init__(
        self, node: Node, estimator: Estimator, inputs: Inputs, unknown: dict[str, str]
    ) -> None:
        self._node = node
        self._estimator = estimator
        self._inputs = inputs
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._unknown = [
            Finding(f"unknown_parameter {name}", message, 1, True)
            for name, message in unknown.items()
        ]
        self._logged: dict[str, tuple[int, float]] = {}  # the count, and when
        self._episodes: dict[str, Finding] = {}
        self._counts: dict[str, int] = {}
        self.last_imu: cdr.Decoded | None = None
        for finding in self._unknown:
            self._log(finding)

    def report(self, tf_problems: dict[str, str]) -> None:
        self._inputs.imu.measure()
        self._inputs.mag.measure()
        health = self._estimator.health()
        conditions = tf_problems | dict(self._absent_fields())
        if self._inputs.imu.silent:
            conditions["imu_silent"] = self._inputs.imu.describe_silence(self._node)
        own = [*self._unknown, *self._track(conditions), *self._losses()]
        findings = [*map(self._name_topic, health.findings), *own]
        for finding in findings:
            self._log(finding)
        if self._publisher.get_subscription_count():
            array = DiagnosticArray(status=[self._status(health, findings)])
            array.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(array)

    def _name_topic(self, finding: Finding) -> Finding:
        """The Estimator notices a silent magnetometer; only the node knows its topic, and why."""
        mag = self._inputs.mag
        if finding.code != "mag_silent" or not finding.active or mag.rate or not mag.subscription:
            return finding
        remedy = "Heading follows the gyro alone; to run without it, set use_mag to false"
        return replace(finding, message=f"{mag.describe_silence(self._node)}. {remedy}")

    def _absent_fields(self) -> Iterator[tuple[str, str]]:
        """Fields marked absent by a covariance of −1. Some drivers so mark good values too."""
        if self.last_imu is None:
            return
        values = self.last_imu[2]
        for name, vector, covariance in (
            ("angular_velocity", cdr.ANGULAR_VELOCITY, cdr.ANGULAR_VELOCITY_COVARIANCE),
            ("linear_acceleration", cdr.LINEAR_ACCELERATION, cdr.LINEAR_ACCELERATION_COVARIANCE),
        ):
            if values[covariance.start] == -1.0 and not any(values[vector]):
                topic = self._inputs.imu.subscription.topic_name
                remedy = "remap it to a topic that has both the gyro and the accelerometer"
                yield f"no_{name}", f"{topic} marks {name} as absent: {remedy}"

    def _track(self, conditions: dict[str, str]) -> list[Finding]:
        """Conditions as findings: counted when they begin, and still listed when they end."""
        for code in {**self._episodes, **conditions}:
            before = self._episodes.get(code, Finding(code, "", 0, False))
            active = code in conditions
            count = before.count + (active and not before.active)
            self._episodes[code] = Finding(
                code, conditions.get(code, before.message), count, active
            )
        return list(self._episodes.values())

    def _losses(self) -> Iterator[Finding]:
        inputs = self._inputs
        overload = (
            f"the node or the link fell behind, and {inputs.dropped or 'some'} IMU messages were "
            "dropped: lower their rate, or raise the subscription's depth in qos_overrides"
        )
        for code, count, message in (
            ("overload", inputs.losses, overload),
            ("imu_unhandled", inputs.imu.failed, f"IMU message lost to {inputs.imu.failure}"),
            ("mag_unhandled", inputs.mag.failed, f"mag message lost to {inputs.mag.failure}"),
        ):
            if count:
                yield Finding(code, message, count, count != self._counts.get(code))
                self._counts[code] = count

    def _log(self, finding: Finding) -> None:
        now = time.monotonic()
        count, logged_at = self._logged.get(finding.code, (-1, -math.inf))
        if finding.count != count and now - logged_at >= _REPEAT:
            self._logged[finding.code] = (finding.count, now)
            self._node.get_logger().warning(finding.message)

    def _status(self, health: Health, findings: list[Finding]) -> DiagnosticStatus:
        active = [finding for finding in findings if finding.active]
        if self._inputs.imu.silent:
            level, message = DiagnosticStatus.ERROR, self._episodes["imu_silent"].message
        elif active:
            level, message = DiagnosticStatus.WARN, "; ".join(f.message for f in active)
        elif not self._estimator.ready:
            level, message = DiagnosticStatus.WARN, "waiting for the first IMU sample"
        else:
            level, message = DiagnosticStatus.OK, "converged" if health.converged else "converging"
        values = self._figures(health)
        for finding in findings:
            state = "active" if finding.active else "past"
            values[f"finding {finding.code}"] = f"{state}, count {finding.count}: {finding.message}"
        return DiagnosticStatus(
            level=level,
            name=f"{self._node.get_fully_qualified_name()[1:]}: attitude",
            message=message,
            hardware_id=self.last_imu[1] if self.last_imu else "",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )

    def _figures(self, health: Health) -> dict[str, object]:
        inputs, estimator = self._inputs, self._estimator
        return {
            "imu_rate": f"{inputs.imu.rate:.1f}",
            "mag_rate": f"{inputs.mag.rate:.1f}",
            "imu_messages": inputs.imu.received,
            "mag_messages": inputs.mag.received,
            "dropped": inputs.dropped,
            "skipped": sum(health.skipped.values()),
            **{f"skipped {cause}": count for cause, count in health.skipped.items()},
            "gaps": health.gaps,
            "restarts": health.restarts,
            "at_rest": health.at_rest,
            "mag_disturbed": health.mag_disturbed,
            "converged": health.converged,
            "field_strength": f"{health.field_strength:.4g}",
            **{f"bias_{axis}": f"{b:.6f}" for axis, b in zip("xyz", estimator.bias, strict=True)},
            "tilt_stddev": f"{estimator.tilt_stddev:.4g}",
            "heading_stddev": f"{estimator.heading_stddev:.4g}",
        }
