"""The observer beside PX4, on the sensors that uXRCE-DDS exports, with config/px4.yaml.

    ros2 launch vector_observer px4.launch.py

It takes the arguments of observer.launch.py too, but for imu_topic and mag_topic.
"""

import shlex
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetLaunchConfiguration,
)

SHARE = Path(__file__).parent.parent


def generate_launch_description() -> LaunchDescription:
    observer = IncludeLaunchDescription(str(SHARE / "launch" / "observer.launch.py"))
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "px4_namespace",
                default_value="",
                description="that of fmu/out; inside `namespace` unless it starts with /",
            ),
            GroupAction([OpaqueFunction(function=defaults), observer]),
        ]
    )


def defaults(context: LaunchContext) -> list[Action]:
    prefix = Path(context.launch_configurations["px4_namespace"], "fmu", "out").as_posix()
    arguments = ["--params-file", str(SHARE / "config" / "px4.yaml")]
    arguments += ["-p", f"px4_prefix:={prefix}"]
    arguments += ["-p", f"world_velocity_topic:={prefix}/vehicle_gps_position"]
    return [SetLaunchConfiguration("observer_defaults", shlex.join(arguments))]
