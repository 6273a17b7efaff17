"""The observer beside MAVROS, on the autopilot's raw sensors, with config/mavros.yaml.

    ros2 launch vector_observer mavros.launch.py use_gnss:=true

It takes the arguments of observer.launch.py too, but for imu_topic and mag_topic.
"""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetLaunchConfiguration,
)
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration

SHARE = Path(__file__).parent.parent


def generate_launch_description() -> LaunchDescription:
    mavros = LaunchConfiguration("mavros_namespace")
    user_files = LaunchConfiguration("params_file", default="")
    gnss = SetLaunchConfiguration(
        "world_velocity_topic",
        LaunchConfiguration(
            "world_velocity_topic", default=[mavros, "/global_position/raw/gps_vel"]
        ),
        condition=IfCondition(LaunchConfiguration("use_gnss")),
    )
    observer = IncludeLaunchDescription(
        str(SHARE / "launch" / "observer.launch.py"),
        launch_arguments={
            "imu_topic": [mavros, "/imu/data_raw"],
            "mag_topic": [mavros, "/imu/mag"],
            "params_file": [str(SHARE / "config" / "mavros.yaml"), ",", user_files],
        }.items(),
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "mavros_namespace",
                default_value="mavros",
                description="where MAVROS publishes; inside `namespace` unless it starts with /",
            ),
            DeclareLaunchArgument(
                "use_gnss",
                default_value="false",
                description="true to take the receiver's own velocity as world_velocity_topic",
            ),
            OpaqueFunction(function=refuse_the_autopilots_topic),
            GroupAction([gnss, observer]),
        ]
    )


def refuse_the_autopilots_topic(context: LaunchContext) -> None:
    """MAVROS publishes the autopilot's own attitude on its imu/data, and controllers rely on it."""
    given = context.launch_configurations
    parts = (given.get("ros_namespace", ""), given.get("namespace", ""))
    output = Path("/", *parts, given.get("output_topic", "imu/data"))
    if output.parts[-3:] == (Path(given["mavros_namespace"]).name, "imu", "data"):
        raise ValueError(
            f"{output} is the autopilot's own attitude: choose another namespace or output_topic"
        )
