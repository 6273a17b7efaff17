"""The lines about a recording's input with which `replay` and `evaluate` both begin."""

from __future__ import annotations

from vector_observer.core.health import Health


def input_facts(source: str, duration: float, health: Health) -> dict[str, str]:
    rates = f"{health.imu_samples:,} IMU samples at {health.imu_rate:.4g} Hz"
    mag = (
        f"magnetometer at {health.mag_rate:.4g} Hz"
        if health.mag_rate
        else f"{health.mag_samples:,} of the magnetometer"
    )
    skipped = ", ".join(f"{count:,} {cause}" for cause, count in health.skipped.items() if count)
    return {
        "read": source,
        "input": f"{duration:.1f} s, {rates}, {mag if health.mag_samples else 'no magnetometer'}",
        "health": f"skipped: {skipped or 'none'}; gaps: {health.gaps}; restarts: {health.restarts}",
    }
