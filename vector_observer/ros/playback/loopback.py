"""A private ROS 2 network on this machine, so that a demo or a test cannot reach a robot nearby."""

from __future__ import annotations

import os
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from vector_observer.errors import InputError

# Domain 0 is everyone's default, and those over 101 use Linux's ephemeral ports.
_DOMAINS = range(1, 102)

# Each of these can name peers or interfaces, whatever the discovery range says.
_WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS2_EASY_MODE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
    "ZENOH_SESSION_CONFIG_URI",
    "ZENOH_ROUTER_CONFIG_URI",
    "ZENOH_CONFIG_OVERRIDE",
)


def names_zenoh() -> bool:
    return "zenoh" in os.environ.get("RMW_IMPLEMENTATION", "")


def leave_zenoh() -> bool:
    """Go back to the default middleware if Zenoh is chosen, and say whether it was.

    Zenoh ignores the discovery range. Its nodes meet through a router, and one that runs may lead
    to a robot. Call this before rclpy is imported, which loads the middleware for good.
    """
    if chosen := names_zenoh():
        del os.environ["RMW_IMPLEMENTATION"]
    return chosen


@contextmanager
def loopback() -> Iterator[int]:
    """Keep ROS on loopback, in a domain that nothing else uses, and give that domain's id.

    This sets `os.environ`, so it holds for the rclpy contexts and the processes started inside.
    """
    with _free_domain() as domain:
        changes: dict[str, str | None] = dict.fromkeys(_WAYS_OUT)
        changes["ROS_DOMAIN_ID"] = str(domain)
        changes["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        # Humble knows only the older variable, and later releases warn of it.
        changes["ROS_LOCALHOST_ONLY"] = "1" if os.environ.get("ROS_DISTRO") == "humble" else None
        before = {name: os.environ.get(name) for name in changes}
        _apply(changes)
        try:
            yield domain
        finally:
            _apply(before)


@contextmanager
def _free_domain() -> Iterator[int]:
    """Hold the last port of a domain's range as a lock, if DDS holds none of its first ports."""
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        base = 7400 + 250 * domain  # The RTPS standard's port mapping.
        with _udp_socket() as lock:
            if _bind(lock, base + 249) and all(_unused(base + offset) for offset in (0, 10, 12)):
                yield domain
                return
    raise InputError("every ROS domain on this machine is in use, or loopback is down")


def _unused(port: int) -> bool:
    with _udp_socket() as probe:
        return _bind(probe, port)


def _udp_socket() -> socket.socket:
    return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)


def _bind(udp: socket.socket, port: int) -> bool:
    try:
        udp.bind(("127.0.0.1", port))
    except OSError:
        return False
    return True


def _apply(variables: dict[str, str | None]) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
