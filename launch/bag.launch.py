"""A recording played through the observer. It ends when the recording does.

    ros2 launch vector_observer bag.launch.py bag:=flight.mcap rate:=2

It takes the arguments of observer.launch.py too; with use_sim_time, the player publishes /clock.
"""

import os
import shlex
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
from launch_ros.actions import Node


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="a recording in any format that replay reads"),
            DeclareLaunchArgument(
                "rate", default_value="1", description="how many times faster than it was recorded"
            ),
            DeclareLaunchArgument(
                "play_options",
                default_value="",
                description="more options of 'vector-observer play', such as --loop",
            ),
            RegisterEventHandler(OnProcessExit(on_exit=stop)),
            IncludeLaunchDescription(str(Path(__file__).with_name("observer.launch.py"))),
            OpaqueFunction(function=player),
        ]
    )


def player(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    arguments = ["play", os.path.expanduser(given["bag"]), "--rate", given["rate"]]
    if given["use_sim_time"].lower() in ("true", "1"):
        arguments.append("--clock")
    node = Node(
        package="vector_observer",
        executable="vector-observer",
        namespace=given["namespace"] or None,
        arguments=[*arguments, *shlex.split(given["play_options"])],
        remappings=[("imu/data_raw", given["imu_topic"]), ("imu/mag", given["mag_topic"])],
        output="screen",
    )
    return [node]


def stop(event: ProcessExited, context: LaunchContext) -> list[Action]:
    """Neither process is of use without the other. An exception is what makes launch fail."""
    if context.is_shutdown:
        return []
    if event.returncode:
        raise RuntimeError(f"{event.process_name} failed, for the reason above")
    return [Shutdown(reason="the recording has ended")]
