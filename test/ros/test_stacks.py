"""What docs/stacks.md promises to MAVROS and to robot_localization."""

import re
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped

from test.ros import stack_checks
from test.ros.harness import PERIOD, WINDOW, degrees_between, stamp_of, wxyz, xyz
from test.ros.stack_checks import ATTITUDE, MAVROS_TOPICS

ROOT = Path(__file__).parents[2]
MAVROS = ["--params-file", ROOT / "config" / "mavros.yaml"]
MAVROS += ["-r", "imu/data_raw:=mavros/imu/data_raw", "-r", "imu/mag:=mavros/imu/mag"]


def test_mavros(start):
    _, probe = start(arguments=MAVROS, probe=MAVROS_TOPICS)
    stack_checks.check_mavros(probe)


def test_the_pose_suits_the_reliable_subscriber_of_mavros(start):
    _, probe = start(arguments=[*MAVROS, "-p", "publish_pose:=true"], probe=MAVROS_TOPICS)
    poses = probe.listen(PoseStamped, "imu/pose")
    stamps = [probe.stamp + index * PERIOD for index in range(WINDOW)]
    stack_checks.send_as_mavros(probe.connect(), stamps)
    last = probe.await_stamp(poses, stamps[-1])
    assert last.header.frame_id == "map"
    assert xyz(last.pose.position) == (0, 0, 0)
    assert degrees_between(wxyz(last.pose.orientation), ATTITUDE) < 0.1


@pytest.fixture
def for_robot_localization(start, tmp_path):
    """A probe of a node that runs on the very file that the page shows."""
    page = (ROOT / "docs" / "stacks.md").read_text(encoding="utf-8")
    (tmp_path / "robot.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.S)[1])
    node, probe = start(arguments=["--params-file", tmp_path / "robot.yaml"])
    assert "WARN" not in node.log
    return probe


def test_robot_localization_gets_enu_unit_quaternions_and_variances(for_robot_localization):
    probe = for_robot_localization
    last = probe.hold(ATTITUDE, 400)
    attitudes = np.array([wxyz(message.orientation) for message in probe.data])
    assert np.linalg.norm(attitudes, axis=1) == pytest.approx(1.0, abs=1e-9)
    assert degrees_between(attitudes[-1], ATTITUDE) < 0.1
    # Below 1e-9 it takes a measurement for exact.
    assert min(message.orientation_covariance[::4].min() for message in probe.data) > 1e-9
    # It removes gravity itself, and owns odom → base_link.
    assert np.linalg.norm(xyz(last.linear_acceleration)) == pytest.approx(9.81)
    assert "/tf" not in probe.topics()[0]


def test_robot_localization_gets_no_stamp_that_goes_back(for_robot_localization):
    probe = for_robot_localization
    probe.hold()
    probe.send_imu(probe.stamp - 3 * PERIOD - 1)
    probe.hold()
    assert np.diff([stamp_of(message) for message in probe.data]).tolist() == [PERIOD] * 39


def test_robot_localization_gets_the_drivers_covariances_and_an_unbiased_rate(
    for_robot_localization,
):
    probe = for_robot_localization
    covariance = (np.eye(3) * 4e-4).ravel()
    last = probe.hold(
        count=400,
        gyr=(0.0, 0.0, 0.01),
        angular_velocity_covariance=covariance,
        linear_acceleration_covariance=2 * covariance,
    )
    assert xyz(last.angular_velocity) == pytest.approx((0, 0, 0), abs=1e-3)
    assert np.array_equal(last.angular_velocity_covariance, covariance)
    assert np.array_equal(last.linear_acceleration_covariance, 2 * covariance)
