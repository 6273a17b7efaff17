"""Quality of service of the node's topics, and the user's overrides of it."""

from __future__ import annotations

from typing import Any

from rclpy.qos import QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions

from vector_observer.errors import InputError

DEPTH = 100
"""The sensor-data profile keeps 5 messages, which one burst from a USB driver overruns."""

_CHOICES = {
    "reliability": ("best_effort", "reliable", "system_default"),
    "history": ("keep_last", "keep_all", "system_default"),
    "durability": ("volatile", "transient_local", "system_default"),
}
_MAX_DEPTH = 1_000_000


def input_qos() -> dict[str, Any]:
    """Arguments for a subscription. Best effort connects to any driver."""
    return _overridable(QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT))


def output_qos() -> dict[str, Any]:
    """Arguments for a publisher. Reliable connects to any consumer."""
    return _overridable(QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.RELIABLE))


def check_overrides(given: dict[str, Any]) -> None:
    """Refuse a bad `qos_overrides` value by name, where rclpy would give a traceback."""
    for name, value in given.items():
        if not name.startswith("qos_overrides."):
            continue
        policy = name.rpartition(".")[2]
        if policy == "depth" and not (type(value) is int and 0 < value <= _MAX_DEPTH):
            raise InputError(f"{name} must be a whole number from 1 to {_MAX_DEPTH}, not {value!r}")
        if policy in _CHOICES and value not in _CHOICES[policy]:
            raise InputError(f"{name} must be one of {', '.join(_CHOICES[policy])}, not {value!r}")


def _overridable(profile: QoSProfile) -> dict[str, Any]:
    policies = [QoSPolicyKind[policy.upper()] for policy in ("depth", *_CHOICES)]
    return {"qos_profile": profile, "qos_overriding_options": QoSOverridingOptions(policies)}
