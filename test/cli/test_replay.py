import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation

from test.logs.bags import bag_files as bags
from vector_observer import Estimator, Parameters
from vector_observer.cli.main import main
from vector_observer.core import batch
from vector_observer.logs.bags import reader
from vector_observer.logs.read import read
from vector_observer.replay import run as replay

BAD_ROW = 20


@pytest.fixture
def bag(tmp_path):
    def message(i):
        return bags.imu(i, frame="/imu_link") | (
            {"angular_velocity": (np.nan,)} if i == BAD_ROW else {}
        )

    imu = bags.topic("/imu/data_raw", bags.IMU, message, range(100))
    mag = bags.topic("/imu/mag", bags.MAG, bags.mag, range(0, 100, 5), early=500)
    return bags.write_mcap(tmp_path / "in.mcap", bags.in_order(imu, mag))


def run(*arguments):
    return main(["replay", *map(str, arguments)])


def test_csv_has_a_row_per_sample_however_the_work_is_cut_up(bag, tmp_path, monkeypatch, capsys):
    expected = batch.run(read(bag).samples, Parameters.preset("plain", k_alpha=2.0))
    monkeypatch.setattr(reader, "CHUNK_ROWS", 10)
    monkeypatch.setattr(replay, "_PIECE_ROWS", 25)
    assert run(bag, "-o", tmp_path / "out.csv", "--preset", "plain", "-p", "k_alpha:=2") == 0
    header, *lines = (tmp_path / "out.csv").read_text().splitlines()
    assert header == (
        "t,qw,qx,qy,qz,bias_x,bias_y,bias_z,tilt_stddev,heading_stddev,at_rest,mag_disturbed,skipped"
    )
    assert lines[1].startswith("1700000000.010000000,")
    columns = [getattr(expected, name) for name in ("quaternion", "bias", *header.split(",")[8:])]
    table = np.loadtxt(lines, delimiter=",")
    np.testing.assert_allclose(table[:, 1:], np.column_stack(columns), atol=2e-9)
    assert np.flatnonzero(table[:, -1]).tolist() == [BAD_ROW]

    summary = capsys.readouterr().out
    assert "MCAP bag: IMU /imu/data_raw, magnetometer /imu/mag" in summary
    assert "1.0 s, 100 IMU samples" in summary
    assert all(finding.message in summary for finding in expected.health.findings)


def test_tum(bag, tmp_path):
    assert run(bag, "-o", tmp_path / "out.tum") == 0
    table = np.loadtxt(tmp_path / "out.tum", delimiter=" ")
    expected = np.delete(batch.run(read(bag).samples).quaternion, BAD_ROW, axis=0)
    np.testing.assert_allclose(table[:, [7, 4, 5, 6]], expected, atol=2e-9)
    assert not table[:, 1:4].any()


def messages_of(path):
    found = {}
    with AnyReader([path]) as output:
        for connection, _, data in output.messages():
            found.setdefault(connection.topic, []).append(
                output.deserialize(data, connection.msgtype)
            )
    return found


def parts(message, names="xyz"):
    return pytest.approx([getattr(message, name) for name in names], abs=1e-9)


def estimator_after(path, parameters):
    samples, estimator = read(path).samples, Estimator(parameters)
    for row, stamp in enumerate(samples.stamp.tolist()):
        if row % 5 == 0:
            estimator.update_mag(int(samples.mag_stamp[row]), tuple(samples.mag[row]))
        estimator.update_imu(stamp, tuple(samples.gyr[row]), tuple(samples.acc[row]))
    return estimator


@pytest.mark.parametrize("name", ["out", "out.mcap", "out.db3"])
def test_a_bag_holds_what_the_node_would_publish(bag, tmp_path, name):
    assert run(bag, "-o", tmp_path / name) == 0
    topics, estimator = messages_of(tmp_path / name), estimator_after(bag, Parameters())
    counts = {topic: len(messages) for topic, messages in topics.items()}
    assert counts == dict.fromkeys(["/imu/data", "/imu/orientation", "/imu/gyro_bias", "/tf"], 100)
    before, skipped = topics["/imu/data"][BAD_ROW - 1 : BAD_ROW + 1]
    assert skipped.orientation == before.orientation
    assert skipped.angular_velocity == before.angular_velocity
    assert skipped.angular_velocity_covariance[0] == skipped.linear_acceleration_covariance[0] == -1
    imu, (link,) = topics["/imu/data"][-1], topics["/tf"][-1].transforms
    assert (imu.header.stamp.nanosec, imu.header.frame_id) == (990_000_000, "imu_link")
    assert (link.header.frame_id, link.child_frame_id) == ("odom", "imu_link")
    for found in (
        imu.orientation,
        link.transform.rotation,
        topics["/imu/orientation"][-1].quaternion,
    ):
        assert list(estimator.quaternion) == parts(found, "wxyz")
    assert list(estimator.bias) == parts(topics["/imu/gyro_bias"][-1].vector)
    assert list(bags.acc(99)) == parts(imu.linear_acceleration)
    stddev = [estimator.tilt_stddev, estimator.tilt_stddev, estimator.heading_stddev]
    np.testing.assert_allclose(imu.orientation_covariance.reshape(3, 3), np.diag(stddev) ** 2)


@pytest.mark.parametrize("world", ["enu", "ned"])
def test_a_bag_follows_the_nodes_settings(bag, tmp_path, world):
    switches = ("reverse_tf", "remove_gravity_vector", "remove_gyro_bias", "publish_pose")
    text = f"world_frame: {world}\nfixed_frame: map\n" + "".join(f"{s}: true\n" for s in switches)
    (tmp_path / "node.yaml").write_text(text)
    assert run(bag, "-o", tmp_path / "out", "--params", tmp_path / "node.yaml") == 0
    topics, estimator = (
        messages_of(tmp_path / "out"),
        estimator_after(bag, Parameters(world_frame=world)),
    )
    imu, (link,) = topics["/imu/data"][-1], topics["/tf"][-1].transforms
    w, x, y, z = estimator.quaternion
    assert (link.header.frame_id, link.child_frame_id) == ("imu_link", "map")
    assert [w, -x, -y, -z] == parts(link.transform.rotation, "wxyz")
    assert [w, x, y, z] == parts(topics["/imu/pose"][-1].pose.orientation, "wxyz")
    up = Rotation.from_quat([x, y, z, w]).inv().apply([0, 0, -1 if world == "ned" else 1])
    assert list(bags.acc(99) - 9.80665 * up) == parts(imu.linear_acceleration)
    assert list(np.subtract(bags.gyr(99), estimator.bias)) == parts(imu.angular_velocity)


def test_a_bag_has_base_frame_the_debug_topics_and_the_inputs_covariances(tmp_path, capsys):
    def message(i):
        gyro, accel = np.arange(9.0) + i, np.arange(9.0) / 8
        return bags.imu(i, angular_velocity_covariance=gyro, linear_acceleration_covariance=accel)

    turned = {"rotation": (0, 0, 0.5**0.5, 0.5**0.5)}
    link = {"header": bags.header(0, "base"), "child_frame_id": "imu_link", "transform": turned}
    entries = bags.topic("/imu/data_raw", bags.IMU, message)
    entries += bags.topic("/tf_static", bags.TF, lambda i: {"transforms": [link]}, [49])
    bag = bags.write_mcap(tmp_path / "in.mcap", entries)
    settings = "-p", "publish_debug_topics:=true", "-p", "gyro_scale:=2.0"
    assert run(bag, "-o", tmp_path / "out", *settings, "-p", "base_frame:=base") == 0
    topics = messages_of(tmp_path / "out")
    imu, (link,) = topics["/imu/data"][-1], topics["/tf"][-1].transforms
    assert imu.angular_velocity_covariance.tolist() == list(4 * (np.arange(9.0) + 49))
    assert imu.linear_acceleration_covariance.tolist() == list(np.arange(9.0) / 8)
    attitude = Rotation.from_quat([getattr(imu.orientation, name) for name in "xyzw"])
    base = attitude * Rotation.from_euler("z", -90, degrees=True)
    assert link.child_frame_id == "base"
    assert list(base.as_quat()) == parts(link.transform.rotation, "xyzw")
    assert list(attitude.as_euler("xyz")) == parts(topics["/imu/rpy/filtered"][-1].vector)
    assert len(topics["/imu/rpy/raw"]) == len(topics["/imu/steady_state"]) == 50

    assert run(bag, "-o", tmp_path / "lost", "-p", "base_frame:=other") == 0
    assert "/tf" not in messages_of(tmp_path / "lost")
    assert "no static transform joins base_frame 'other'" in capsys.readouterr().out


def test_a_bags_first_answers_have_the_heading_of_a_late_magnetometer(tmp_path):
    def field(i):
        return bags.mag(i) | {"magnetic_field": (2e-5, 0, -4.5e-5)}

    def still(i):
        return bags.imu(i, angular_velocity=(0, 0, 1e-9), linear_acceleration=(0, 0, 9.8))

    entries = bags.in_order(
        bags.topic("/imu/data_raw", bags.IMU, still), bags.topic("/imu/mag", bags.MAG, field, [20])
    )
    assert run(bags.write_mcap(tmp_path / "in.mcap", entries), "-o", tmp_path / "out") == 0
    first = messages_of(tmp_path / "out")["/imu/data"][0].orientation
    assert np.degrees(2 * np.arctan2(first.z, first.w)) == pytest.approx(90, abs=0.1)


def test_a_folder_for_humble_is_sqlite(bag, tmp_path, capsys):
    assert run(bag, "-o", tmp_path / "out", "--storage", "sqlite3") == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "metadata.yaml",
        "out.db3",
    ]
    assert len(messages_of(tmp_path / "out")["/imu/data"]) == 100
    assert run(bag, "--storage", "sqlite3") == 1
    assert "name it with -o" in capsys.readouterr().err


def test_a_refusal_leaves_every_file_as_it_was(bag, tmp_path, capsys):
    (tmp_path / "old.csv").write_text("old")
    (tmp_path / "nan.csv").write_text("t,gx,gy,gz,ax,ay,az\n0,0,0,0,0,0,0\n1,0,0,0,0,0,0\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for source, output, cause in [
        (bag, bag, "would overwrite an input"),
        (bag, tmp_path / "out.bag", "name the output NAME.csv"),
        (tmp_path / "gone", tmp_path / "out", "no such file"),
        (tmp_path / "nan.csv", tmp_path / "old.csv", "none of its IMU samples can be used"),
    ]:
        assert run(source, "-o", output) == 1
        assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_no_file_of_a_recording_in_several_is_replaced(tmp_path, capsys):
    files = {"Gyroscope.csv": ("g", "0,0,0.1"), "Accelerometer.csv": ("a", "0,0,9.8")}
    for name, (sensor, row) in files.items():
        rows = "".join(f"{i / 100},{row}\n" for i in range(20))
        (tmp_path / name).write_text(f"t,{sensor}x,{sensor}y,{sensor}z\n{rows}")
    assert run(tmp_path) == 0
    assert run(tmp_path, "-o", tmp_path / "Accelerometer.csv") == 1
    assert "would overwrite an input" in capsys.readouterr().err


def test_the_summary_gives_the_readers_notes(data, capsys):
    assert run(data / "logs/auv_zero_stamps") == 0
    assert "zero or constant stamps: used bag time" in capsys.readouterr().out


def test_the_whole_length_is_announced_before_the_first_piece(bag, monkeypatch):
    announced = []
    monkeypatch.setattr(reader, "CHUNK_ROWS", 10)
    monkeypatch.setattr(replay, "_PIECE_ROWS", 25)
    monkeypatch.setattr(replay, "expect_samples", announced.append)
    assert run(bag) == 0
    assert announced == [100]
