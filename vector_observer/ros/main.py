"""The executables: start the node, spin it, and stop cleanly."""

from __future__ import annotations

import signal
import sys
from typing import Any

from vector_observer.errors import InputError, MissingExtraError, require
from vector_observer.ros.variants import COMPLEMENTARY, MADGWICK, OBSERVER, Variant

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_STOP_CHECK = 0.25  # s


def observer_node() -> int:
    return run(OBSERVER)


def imu_filter_madgwick_node() -> int:
    return run(MADGWICK)


def complementary_filter_node() -> int:
    return run(COMPLEMENTARY)


def run(variant: Variant, *, events: bool = True) -> int:
    """Run until Ctrl-C, on the events executor if `events` and rclpy has it; give the exit code."""
    # A signal only leaves a note, so that it can cut short neither a message nor the shutdown.
    signals: list[int] = []
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda received, _: signals.append(received))
    try:
        _serve(variant, events, signals)
    except (InputError, MissingExtraError) as error:
        print(f"{variant.node_name}: {error}", file=sys.stderr)
        return 1
    finally:
        for number in _STOP_SIGNALS:  # launch can send a second one while Python exits
            signal.signal(number, signal.SIG_IGN)
    return 0


def _serve(variant: Variant, events: bool, signals: list[int]) -> None:
    rclpy = require("rclpy", "ros")
    from rclpy.signals import SignalHandlerOptions

    from vector_observer.ros.node import ObserverNode

    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS refused the arguments or a parameter file: {error}") from error
    try:
        node = ObserverNode(variant)
        _spin(node, events, signals)
        node.destroy_node()
    finally:
        rclpy.shutdown()


def _spin(node: Any, events: bool, signals: list[int]) -> None:
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.task import Future

    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:  # Humble
        events = False

    executor = EventsExecutor() if events else SingleThreadedExecutor()
    executor.add_node(node)
    node.get_logger().info(f"ready: {node.summary()}, {'events' if events else 'default'} executor")
    while not signals:
        if events:  # Its spin() does not return on a signal.
            executor.spin_until_future_complete(Future(), _STOP_CHECK)
        else:  # A timeout would cost a new timer per message; the node's own timer ends the wait.
            executor.spin_once()
    executor.shutdown()
