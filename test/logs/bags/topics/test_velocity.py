"""The velocity topics of a bag."""

import numpy as np
import pytest

from test.logs.bags import bag_files as bags
from test.logs.bags.bag_files import START, STEP, TF, header, topic
from vector_observer import Parameters
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.errors import InputError

TWIST = "geometry_msgs/msg/TwistStamped"
WITH_COVARIANCE = "geometry_msgs/msg/TwistWithCovarianceStamped"
ODOMETRY = "nav_msgs/msg/Odometry"
ROWS = list(range(2, 50, 10))
LATE = 100_000_000


def twists(name, kind, linear=lambda i: (i, 2.0, 3.0), variances=(0.04, 0.09, 1e6), frame="base"):
    def make(i):
        twist = {"linear": linear(i), "angular": (7, 7, 7)}
        covariance = np.diag([*variances, 5, 5, 5]).ravel()
        return {
            "header": header(START + i * STEP - LATE, "odom" if kind == ODOMETRY else frame),
            "child_frame_id": frame,
            "twist": twist if kind == TWIST else {"twist": twist, "covariance": covariance},
        }

    return topic(name, kind, make, ROWS, early=300)


@pytest.mark.parametrize("write", [bags.write_mcap, bags.write_ros1])
@pytest.mark.parametrize("kind", [TWIST, WITH_COVARIANCE, ODOMETRY])
@pytest.mark.parametrize("axes", ["world", "body"])
def test_a_named_topic_goes_with_the_next_imu_message_to_arrive(load, write, kind, axes):
    asked = {f"{axes}_velocity_topic": "vel"}
    recording = load(bags.standard(), twists("/robot/vel", kind), write=write, **asked)
    assert recording.source.endswith(f"{axes} velocity /robot/vel")
    velocities = getattr(recording.samples, f"{axes}_velocity")
    assert np.flatnonzero(velocities.stamp != NO_STAMP).tolist() == ROWS
    found = velocities[np.array(ROWS)]
    assert found.stamp.tolist() == [START + i * STEP - LATE for i in ROWS]
    z, stddev = (3, [np.nan] * 3) if kind == TWIST else (np.nan, [0.2, 0.3, np.nan])
    np.testing.assert_array_equal(found.value, [[i, 2, z] for i in ROWS])
    np.testing.assert_allclose(found.stddev, [stddev] * len(ROWS))


def test_a_velocity_is_never_picked_but_is_mentioned(load):
    topics = twists("/gps_vel", TWIST), twists("/odom", ODOMETRY), twists("/cmd_vel", TWIST)
    recording = load(bags.standard(), *topics)
    assert recording.samples.world_velocity is recording.samples.body_velocity is None
    note = recording.notes[0]
    assert note.startswith("a velocity that was not used: /gps_vel, /odom; --world-velocity-topic")
    note = load(bags.standard(), *topics, world_velocity_topic="/gps_vel").notes[0]
    assert note.startswith("a velocity that was not used: /odom; --body-velocity-topic")


def test_a_wrong_name_is_refused_and_a_topic_without_a_velocity_pointed_out(load):
    lost = twists("/vel", TWIST, lambda i: (np.nan, np.nan, 0.0))
    with pytest.raises(InputError, match="no topic /gps; --world-velocity-topic can be /vel"):
        load(bags.standard(), lost, world_velocity_topic="/gps")
    with pytest.raises(InputError, match="cannot be both"):
        load(bags.standard(), lost, world_velocity_topic="/vel", body_velocity_topic="/vel")
    for entries, note in ((lost, "has only NaN"), ([("/vel", TWIST, 0, None)], "has no messages")):
        recording = load(
            bags.standard(), entries, write=bags.write_ros2, world_velocity_topic="/vel"
        )
        assert recording.samples.world_velocity is None
        assert note in recording.notes[0]


def mounted_imu(name):
    """The IMU is 0.5 m ahead of the axle and 0.2 m above it, and its x points left."""
    pose = {"translation": (0.5, 0, 0.2), "rotation": (0, 0, 0.5**0.5, 0.5**0.5)}
    link = {"header": header(0, "base"), "child_frame_id": "imu_link", "transform": pose}
    return topic(name, TF, lambda i: {"transforms": [link]}, [30, 40])


@pytest.mark.parametrize(
    ("tf", "write"), [("/tf_static", bags.write_mcap), ("/tf", bags.write_ros1)]
)
@pytest.mark.parametrize("kind", [TWIST, ODOMETRY])
def test_static_tf_gives_the_mounting_and_the_lever_arm(load, tf, write, kind):
    topics = bags.standard(), twists("/odom", kind), mounted_imu(tf)
    recording = load(*topics, write=write, body_velocity_topic="/odom")
    mounted = recording.mounted(Parameters())
    assert mounted.body_velocity_mounting == pytest.approx((0, 0, -np.pi / 2))
    assert mounted.body_velocity_position == pytest.approx((0, 0.5, -0.2))
    given = recording.mounted(Parameters(body_velocity_position=(1, 0, 0)))
    assert given.body_velocity_position == (1, 0, 0)


def test_frames_that_no_tf_joins_are_pointed_out(load):
    topics = bags.standard(), twists("/odom", ODOMETRY)
    recording = load(*topics, body_velocity_topic="/odom")
    assert recording.body_velocity_mounting is None
    assert (
        "no static TF joins the IMU's imu_link and the body velocity's base" in recording.notes[0]
    )
    renamed = load(*topics, body_velocity_topic="/odom", imu_frame="base")
    assert not any("static TF" in note for note in renamed.notes)
