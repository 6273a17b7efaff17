"""The executables that stand in for the imu_tools filters."""

import math

import pytest

from test.ros.harness import FIELD, TFMessage, degrees_between, needs_tf, stamp_of, wxyz, xyz
from vector_observer.core.algebra.rotation import conjugate, from_euler, to_euler

from geometry_msgs.msg import Vector3Stamped  # isort: skip
from std_msgs.msg import Bool  # isort: skip

ANGLES = (0.4, -0.3, 0.8)
TILTED = from_euler(*ANGLES)
DEFAULTS = {
    "world_frame": "enu",
    "use_mag": True,
    "publish_tf": True,
    "fixed_frame": "odom",
    "reverse_tf": False,
    "constant_dt": 0.0,
    "orientation_stddev": 0.0,
    "stateless": False,
    "remove_gravity_vector": False,
    "yaw_offset": 0.0,
    "declination": 0.0,
    "mag_bias_x": 0.0,
    "mag_bias_y": 0.0,
    "mag_bias_z": 0.0,
}


@pytest.fixture(scope="module")
def madgwick(start_shared):
    node, probe = start_shared(
        "MADGWICK", name="/imu_filter_madgwick", gain=0.1, zeta=0, publish_debug_topics=True
    )
    assert {name: probe.get(name) for name in DEFAULTS} == DEFAULTS
    return node, probe


@pytest.fixture
def probe(madgwick):
    probe = madgwick[1]
    probe.set(**DEFAULTS)
    probe.reset()
    probe.clear()
    return probe


def angles(message):
    return to_euler(wxyz(message.orientation))


def test_old_gains_are_accepted_with_one_line(madgwick, probe):
    (line,) = [line for line in madgwick[0].log.splitlines() if "gain" in line]
    assert "gain, zeta" in line
    assert "replaced" in line
    probe.set(gain=0.3)


def test_debug_topics(probe):
    filtered = probe.listen(Vector3Stamped, "imu/rpy/filtered")
    raw = probe.listen(Vector3Stamped, "imu/rpy/raw")
    probe.connect().hold(TILTED, 200)
    stamp = stamp_of(probe.hold(from_euler(0.1, 0.0, 0.8), 1))
    assert xyz(probe.await_stamp(raw, stamp).vector) == pytest.approx((0.1, 0, 0.8), abs=1e-6)
    assert xyz(probe.await_stamp(filtered, stamp).vector) == pytest.approx(ANGLES, abs=0.03)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, (0, 0, 0)),
        ({"world_frame": "nwu"}, (0, 0, -math.pi / 2)),
        ({"world_frame": "ned"}, (math.pi, 0, math.pi / 2)),
        ({"yaw_offset": 0.3}, (0, 0, 0.3)),
        ({"declination": 0.2}, (0, 0, -0.2)),
        ({"world_frame": "ned", "declination": 0.2}, (math.pi, 0, math.pi / 2 + 0.2)),
        ({"world_frame": "nwu", "use_mag": False}, (0, 0, 0)),
        ({"mag_bias_x": -FIELD[1]}, (0, 0, math.pi / 4)),
    ],
)
def test_a_level_sensor_that_faces_east(probe, settings, expected):
    probe.set(**settings)
    assert degrees_between(wxyz(probe.hold().orientation), from_euler(*expected)) < 0.01


def test_stateless(probe):
    probe.set(stateless=True)
    probe.hold()
    assert angles(probe.hold(TILTED, 1)) == pytest.approx(ANGLES, abs=1e-6)


def test_constant_dt(probe):
    probe.set(constant_dt=0.02)
    out = probe.hold(count=51, mag=False, gyr=(0, 0, 0.5))
    assert angles(out)[2] == pytest.approx(0.5, abs=0.01)


def test_orientation_stddev(probe):
    probe.set(orientation_stddev=0.5)
    assert list(probe.hold().orientation_covariance) == [0.25, 0, 0, 0, 0.25, 0, 0, 0, 0.25]


def test_remove_gravity_vector(probe):
    probe.set(remove_gravity_vector=True, world_frame="ned")
    assert xyz(probe.hold(TILTED).linear_acceleration) == pytest.approx((0, 0, 0), abs=0.004)


@needs_tf
def test_reverse_tf_inverts_and_has_the_yaw_offset(probe):
    transforms = probe.listen(TFMessage, "/tf")
    probe.set(reverse_tf=True, fixed_frame="world", yaw_offset=0.3)
    out = probe.connect().hold(TILTED, frame="/imu")
    (link,) = probe.await_stamp(transforms, stamp_of(out)).transforms
    assert (link.header.frame_id, link.child_frame_id) == ("imu", "world")
    assert to_euler(conjugate(wxyz(link.transform.rotation))) == pytest.approx((0.4, -0.3, 1.1))


def test_the_complementary_filter_in_a_namespace(start):
    node, probe = start(
        "COMPLEMENTARY",
        name="/robot/ComplementaryFilterROS",
        arguments=[
            "-r",
            "__ns:=/robot",
            "-r",
            "imu/data_raw:=raw",
            "-p",
            "qos_overrides./robot/imu/mag.subscription.depth:=5",
        ],
        probe={"imu_topic": "raw", "reliable": True},
        publish_debug_topics=True,
        gain_acc=0.02,
        do_adaptive_gain=True,
    )
    steady = probe.listen(Bool, "imu/steady_state")
    published, subscribed = probe.connect().topics()
    assert {"/robot/imu/data", "/robot/imu/rpy/filtered", "/robot/imu/steady_state"} <= published
    assert not {"/tf", "/robot/imu/rpy/raw", "/robot/imu/pose"} & published
    assert {name for name in subscribed if not name.startswith("/tf")} == {"/robot/raw"}
    assert "no parameter" not in node.log
    assert "gain_acc, do_adaptive_gain: accepted" in node.log

    out = probe.hold(count=500, gyr=(0.01, -0.01, 0.005))
    assert xyz(out.angular_velocity) == pytest.approx((0, 0, 0), abs=1e-3)
    probe.await_count(steady, 500)
    assert (steady[0].data, steady[-1].data) == (False, True)

    probe.set(use_mag=True)
    probe.until(probe.mag.get_subscription_count)
    probe.connect().reset()
    assert angles(probe.hold()) == pytest.approx((0, 0, -math.pi / 2), abs=1e-3)
