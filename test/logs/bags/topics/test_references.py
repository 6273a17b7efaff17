import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from test.logs.bags import bag_files as bags
from test.logs.bags.bag_files import IMU, MAG, START, STEP, TF, header, in_order, topic
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read

TRUTH = Rotation.from_euler("xyz", [(0.3, -0.01 * i, 0.05 * i) for i in range(50)])
POSE = "geometry_msgs/msg/PoseStamped"


def xyzw(i, rotations=TRUTH):
    return tuple(rotations[i].as_quat())


def pose(i):
    return {"header": header(START + i * STEP), "pose": {"orientation": xyzw(i)}}


def transform(parent, child, rotation, i=0):
    head = header(START + i * STEP, parent)
    return {"header": head, "child_frame_id": child, "transform": {"rotation": rotation}}


def load(path, *topics, reference=None, write=bags.write_mcap):
    return read(write(path / "bag", in_order(*topics)), ReadOptions(reference=reference))


def assert_is(reference, rotations=TRUTH):
    assert reference.stamp.tolist() == [START + i * STEP for i in range(50)]
    found = Rotation.from_quat(np.roll(reference.quaternion, -1, axis=1))
    assert (found * rotations.inv()).magnitude().max() < 1e-12


@pytest.mark.parametrize("write", [bags.write_ros1, bags.write_mcap])
@pytest.mark.parametrize(
    ("kind", "make"),
    [
        (IMU, lambda i: bags.imu(i, orientation=xyzw(i))),
        (POSE, pose),
        ("nav_msgs/msg/Odometry", lambda i: {**pose(i), "pose": pose(i), "child_frame_id": "b"}),
        ("geometry_msgs/msg/TransformStamped", lambda i: transform("a", "b", xyzw(i), i)),
    ],
)
def test_each_type_of_reference(tmp_path, write, kind, make):
    topics = bags.standard(), topic("/mocap", kind, make)
    assert_is(load(tmp_path, *topics, reference="/mocap", write=write).reference)


def test_the_imus_own_orientation_is_the_reference_except_where_marked_absent(tmp_path):
    def message(i):
        return bags.imu(i, orientation=xyzw(i), orientation_covariance=[-(i == 7)] + [0] * 8)

    reference = load(tmp_path, topic("/imu", IMU, message)).reference
    assert np.flatnonzero(np.isnan(reference.quaternion[:, 0])).tolist() == [7]
    np.testing.assert_allclose(reference.quaternion[8], np.roll(xyzw(8), 1))


@pytest.mark.parametrize("placeholder", [(0, 0, 0, 0), (0, 0, 0, 1)])
def test_a_placeholder_is_no_reference_and_the_choices_are_named(tmp_path, placeholder):
    imu = topic("/imu", IMU, lambda i: bags.imu(i, orientation=placeholder))
    recording = load(tmp_path, imu, topic("/mocap", POSE, pose))
    assert recording.reference is None
    assert recording.notes == ("no reference was chosen; --reference can be /mocap",)


def test_conventional_references_need_no_option(tmp_path):
    fused = topic("/imu/data", IMU, lambda i: bags.imu(i, orientation=xyzw(i)))
    assert_is(load(tmp_path, bags.standard(), fused).reference)
    truth = topic("/ground_truth", POSE, pose)
    assert load(tmp_path, bags.standard(), fused, truth).reference.name == "/ground_truth"


def test_a_reference_without_stamps_is_put_on_the_imus_clock(tmp_path):
    poses = topic("/mocap", POSE, lambda i: {**pose(i), "header": {}})
    assert_is(load(tmp_path, bags.standard(), poses, reference="/mocap").reference)


@pytest.mark.parametrize("write", [bags.write_ros1, bags.write_mcap])
def test_tf_is_followed_through_the_tree_in_both_directions(tmp_path, write):
    fix, mount = Rotation.from_euler("z", 0.4), Rotation.from_euler("xy", [1.0, 0.5])

    def moving(i):
        slow = [] if i % 10 else [transform("/map", "odom", tuple(fix.as_quat()), i)]
        wheel = transform("base", "wheel", xyzw(3), i)
        return {"transforms": [*slow, wheel, transform("odom", "/base", xyzw(i), i)]}

    static = {"transforms": [transform("base", "imu_link", tuple(mount.as_quat()))]}
    topics = bags.standard(), topic("/tf", TF, moving), [("/tf_static", TF, START, static)]
    path = write(tmp_path / "bag", in_order(*topics))
    whole = fix * TRUTH * mount
    for pair, expected in {
        "odom:base": TRUTH,
        "map:imu_link": whole,
        "imu_link:map": whole.inv(),
    }.items():
        assert_is(read(path, ReadOptions(reference=pair)).reference, expected)
    with pytest.raises(InputError, match=r"no TF joins world and base; .* odom:base"):
        read(path, ReadOptions(reference="world:base"))
    with pytest.raises(InputError, match="is static"):
        read(path, ReadOptions(reference="base:imu_link"))


def test_a_reference_that_is_asked_for_must_hold_an_orientation(tmp_path):
    with pytest.raises(InputError, match="/imu/data_raw holds no orientation"):
        load(tmp_path, bags.standard(), reference="/imu/data_raw")


def test_static_tf_gives_the_magnetometers_mounting_unless_a_parameter_does(tmp_path):
    imu, compass = Rotation.from_euler("x", 0.5), Rotation.from_euler("zy", [1.5, 0.2])
    links = [transform("base", "imu_link", tuple(imu.as_quat()))]
    links += [transform("base", "compass", tuple(compass.as_quat()))]
    recording = load(
        tmp_path,
        topic("/imu", IMU, bags.imu),
        topic("/mag", MAG, lambda i: bags.mag(i, frame="compass")),
        [("/tf_static", TF, START, {"transforms": links})],
    )
    expected = (imu.inv() * compass).as_euler("xyz")
    assert recording.mounted(Parameters()).mag_mounting == pytest.approx(expected)
    assert recording.mounted(Parameters(mag_mounting=(0, 0, 1))).mag_mounting == (0, 0, 1)
