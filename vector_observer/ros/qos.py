"""Quality of service of the node's topics, and the user's overrides of it."""

from __future__ import annotations

from typing import Any

from rclpy.qos import (
    DurabilityPolicy,
    HistoryPolicy,
    LivelinessPolicy,
    QoSPolicyKind,
    QoSProfile,
    ReliabilityPolicy,
)
from rclpy.qos_overriding_options import QoSOverridingOptions

from vector_observer.errors import InputError

DEPTH = 100
"""The sensor-data profile keeps 5 messages, which one burst from a USB driver overruns."""

_POLICIES = {
    "reliability": ReliabilityPolicy,
    "history": HistoryPolicy,
    "durability": DurabilityPolicy,
    "liveliness": LivelinessPolicy,
}
# Whatever this rclpy has: Humble's lacks best_available.
_CHOICES = {
    policy: [name for name in sorted(each.name.lower() for each in kind) if name != "unknown"]
    for policy, kind in _POLICIES.items()
}
_LIMITS = {
    "depth": (1, 1_000_000),
    "deadline": (0, 2**63 - 1),  # ns
    "liveliness_lease_duration": (0, 2**63 - 1),
}


def input_qos() -> dict[str, Any]:
    """Arguments for a subscription. Best effort connects to any driver."""
    return _overridable(ReliabilityPolicy.BEST_EFFORT, *_CHOICES, *_LIMITS)


def output_qos() -> dict[str, Any]:
    """Arguments for a publisher. Reliable connects to any consumer."""
    return _overridable(ReliabilityPolicy.RELIABLE, "reliability", "history", "depth", "durability")


def check_overrides(given: dict[str, Any]) -> None:
    """Refuse a bad `qos_overrides` value by name, where rclpy would give a traceback."""
    for name, value in given.items():
        if not name.startswith("qos_overrides."):
            continue
        policy = name.rpartition(".")[2]
        if policy in _LIMITS:
            low, high = _LIMITS[policy]
            if type(value) is not int or not low <= value <= high:
                raise InputError(f"{name} must be a whole number, {low} to {high}, not {value!r}")
        if policy in _CHOICES and value not in _CHOICES[policy]:
            raise InputError(f"{name} must be one of {', '.join(_CHOICES[policy])}, not {value!r}")


def _overridable(reliability: ReliabilityPolicy, *policies: str) -> dict[str, Any]:
    kinds = [QoSPolicyKind[policy.upper()] for policy in policies]
    return {
        "qos_profile": QoSProfile(depth=DEPTH, reliability=reliability),
        "qos_overriding_options": QoSOverridingOptions(kinds),
    }
