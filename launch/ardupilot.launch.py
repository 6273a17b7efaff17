"""The observer beside ArduPilot, on the IMU that AP_DDS publishes, with config/ardupilot.yaml.

    ros2 launch vector_observer ardupilot.launch.py

It takes the arguments of observer.launch.py too, but for imu_topic.
"""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration

SHARE = Path(__file__).parent.parent


def generate_launch_description() -> LaunchDescription:
    user_files = LaunchConfiguration("params_file", default="")
    observer = IncludeLaunchDescription(
        str(SHARE / "launch" / "observer.launch.py"),
        launch_arguments={
            "imu_topic": [LaunchConfiguration("ap_namespace"), "/imu/experimental/data"],
            "params_file": [str(SHARE / "config" / "ardupilot.yaml"), ",", user_files],
        }.items(),
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "ap_namespace",
                default_value="/ap",
                description="where AP_DDS publishes: /ap/v1 for system 1 with DDS_USE_NS",
            ),
            GroupAction([observer]),
        ]
    )
