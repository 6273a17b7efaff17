"""The installed launch files, as launch_testing wants them."""

from pathlib import Path

from ament_index_python import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch_testing.actions import ReadyToTest


def under_test(name, **arguments):
    file = Path(get_package_share_directory("vector_observer"), "launch", f"{name}.launch.py")
    include = IncludeLaunchDescription(str(file), launch_arguments=arguments.items())
    return LaunchDescription([include, ReadyToTest()])
