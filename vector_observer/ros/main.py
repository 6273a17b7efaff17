"""The executables: start the node, spin it, and stop cleanly."""

from __future__ import annotations

import signal
import sys
from itertools import takewhile

from vector_observer.errors import InputError, MissingExtraError, require
from vector_observer.ros.threads.scheduling import defer_dds_timers
from vector_observer.ros.variants import COMPLEMENTARY, MADGWICK, OBSERVER, Variant

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_USAGE = """Attitude and gyro bias from imu/data_raw and imu/mag. Options go after --ros-args:
  --ros-args --params-file robot.yaml -p preset:=uav -r imu/data_raw:=/my_imu"""


def observer_node() -> int:
    return run(OBSERVER)


def imu_filter_madgwick_node() -> int:
    return run(MADGWICK)


def complementary_filter_node() -> int:
    return run(COMPLEMENTARY)


def run(variant: Variant, report_period: float = 1.0) -> int:
    """Run until Ctrl-C, and give the exit code. /diagnostics is sent each `report_period` s."""
    own = set(takewhile(lambda word: word != "--ros-args", sys.argv[1:]))
    if own & {"-h", "--help", "--params-file", "-p", "-r"}:  # ROS would ignore them in silence
        print(_USAGE)
        return 0 if own & {"-h", "--help"} else 2
    # A signal only leaves a note, so that it can cut short neither a message nor the shutdown.
    signals: list[int] = []
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda received, _: signals.append(received))
    try:
        _serve(variant, report_period, signals)
    except (InputError, MissingExtraError) as error:
        print(f"{variant.node_name}: {error}", file=sys.stderr)
        return 1
    finally:
        for number in _STOP_SIGNALS:  # launch can send a second one while Python exits
            signal.signal(number, signal.SIG_IGN)
    return 0


def _serve(variant: Variant, report_period: float, signals: list[int]) -> None:
    rclpy = require("rclpy", "ros")
    from rclpy.exceptions import ParameterException
    from rclpy.signals import SignalHandlerOptions

    from vector_observer.ros.node import ObserverNode
    from vector_observer.ros.threads.machine_code import loading_machine_code
    from vector_observer.ros.threads.services import serving_services

    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS refused the arguments or a parameter file: {error}") from error
    try:
        node = ObserverNode(variant, report_period)
        defer_dds_timers()
        with (
            serving_services(node, node.lock) as services,
            loading_machine_code(node.compiled, node.get_logger()),
        ):
            node.get_logger().info(f"ready: {node.summary()}")
            while not signals and not services.done():
                node.serve()
        node.destroy_node()
    except ParameterException as error:  # one of rclpy's own, such as use_sim_time
        raise InputError(str(error)) from error
    finally:
        # rclpy.shutdown() gives the signals their default action for a moment, which is to kill.
        rclpy.get_default_context().shutdown()
