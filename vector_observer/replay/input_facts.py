"""The lines about a recording's input with which `replay` and `evaluate` both begin."""

from __future__ import annotations

import math

from vector_observer.core.health.tally import Finding, Health, VelocityHealth


def input_facts(source: str, duration: float, health: Health) -> dict[str, str]:
    """Rates are means over the whole recording."""
    imu_rate = (health.imu_samples - 1) / duration if duration > 0 else 0.0
    rates = f"{health.imu_samples:,} IMU samples at {imu_rate:.4g} Hz"
    mag = f"magnetometer at {imu_rate * health.mag_samples / max(health.imu_samples, 1):.4g} Hz"
    skipped = ", ".join(f"{count:,} {cause}" for cause, count in health.skipped.items() if count)
    return {
        "read": source,
        "input": f"{duration:.1f} s, {rates}, {mag if health.mag_samples else 'no magnetometer'}",
        "health": f"skipped: {skipped or 'none'}; gaps: {health.gaps}; restarts: {health.restarts}",
        **_velocity_facts(health, duration),
    }


def _velocity_facts(health: Health, duration: float) -> dict[str, str]:
    facts = {}
    if world := health.world_velocity:
        learnt = [f"delay {world.delay:.2f} s"]
        if health.true_north:
            learnt.append("heading from true north")
        if health.declination is not None:
            learnt.append(f"declination {math.degrees(health.declination):+.1f}°")
        facts["world vel."] = _velocity_fact(world, duration, learnt)
    if body := health.body_velocity:
        facts["body vel."] = _velocity_fact(body, duration, [f"scale {body.scale:.3f}"])
    return facts


def _velocity_fact(velocity: VelocityHealth, duration: float, learnt: list[str]) -> str:
    rate = velocity.samples / duration if duration > 0 else 0.0
    counts = f"{velocity.samples:,} samples at {rate:.3g} Hz, {velocity.rejected:,} rejected"
    return f"used: {', '.join([counts, *learnt])}" if velocity.used else f"not used: {counts}"


def finding_line(finding: Finding) -> str:
    """With its count, so that a single event does not read as a lasting fault."""
    return f"{finding.message} ({'once' if finding.count == 1 else f'{finding.count:,} times'})"
