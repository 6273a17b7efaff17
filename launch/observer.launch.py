"""The observer on a robot.

    ros2 launch vector_observer observer.launch.py preset:=uav params_file:=robot.yaml

The preset gives the defaults, and the files' values override them. An argument that is given wins
over the same parameter in a file; one that is not given leaves the file's value alone.

The launch files that include this one may also set `observer_defaults`, ROS arguments that the
files override, and `observer_overrides`, parameters as JSON that override the files.
"""

import json
import shlex
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

ARGUMENTS = {
    "preset": ("", "default, uav, plain or paper; if empty, that of params_file, or default"),
    "params_file": ("", "a YAML parameter file, or several joined by commas; later ones win"),
    "imu_topic": ("imu/data_raw", "the driver's sensor_msgs/Imu"),
    "mag_topic": ("imu/mag", "the driver's sensor_msgs/MagneticField"),
    "world_velocity_topic": ("", "a velocity east, north and up, as from GNSS"),
    "body_velocity_topic": ("", "a velocity in the vehicle's own axes, as from wheel odometry"),
    "use_mag": ("", "false to run without a magnetometer"),
    "use_velocity": ("", "false to leave both velocities out"),
    "output_topic": ("imu/data", "where the Imu with the orientation is published"),
    "pose_topic": ("", "if given, a PoseStamped with zero position is published there too"),
    "namespace": ("", "the namespace of the node and of its relative topics"),
    "use_sim_time": ("", "true to follow /clock"),
}
# The arguments that are parameters of the node.
TEXTS = ("preset", "world_velocity_topic", "body_velocity_topic")
SWITCHES = ("use_mag", "use_velocity", "use_sim_time")


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=observer)])


def observer(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    overrides = {name: given[name] for name in TEXTS if given[name]}
    overrides |= {name: boolean(name, given[name]) for name in SWITCHES if given[name]}
    overrides |= json.loads(given.get("observer_overrides", "{}"))
    remappings = [
        ("imu/data_raw", given["imu_topic"]),
        ("imu/mag", given["mag_topic"]),
        ("imu/data", given["output_topic"]),
    ]
    if given["pose_topic"]:
        overrides["publish_pose"] = True
        remappings.append(("imu/pose", given["pose_topic"]))
    node = Node(
        package="vector_observer",
        executable="observer_node",
        name="vector_observer",
        # With its full name known, the overrides also beat a file's section for this very node.
        namespace=given["namespace"] or given.get("ros_namespace") or "/",
        ros_arguments=shlex.split(given.get("observer_defaults", "")) or None,
        parameters=[*parameter_files(given["params_file"]), *([overrides] if overrides else [])],
        remappings=remappings,
        output="screen",
    )
    return [node]


def parameter_files(names: str) -> list[str]:
    """Refuse a missing file, where launch would only warn and run without it."""
    paths = [Path(name).expanduser() for name in names.split(",") if name]
    for path in paths:
        if not path.is_file():
            raise FileNotFoundError(f"params_file: there is no file {path.absolute()}")
    return [str(path) for path in paths]


def boolean(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"{name} must be true or false, not '{text}'")
    return text.lower() in ("true", "1")
