"""A gyro and an accelerometer in messages of their own give the samples that the node makes."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from test.logs.bags import bag_files as bags
from test.logs.bags.bag_files import IMU, START, STEP, topic
from vector_observer import estimate
from vector_observer.logs.read import read_chunks
from vector_observer.logs.recording import join_recordings
from vector_observer.messages import cdr
from vector_observer.messages.split_imu import ImuJoiner

LEFT_OUT = {"g": {"linear_acceleration": {}}, "a": {"angular_velocity": {}}, "b": {}}


def message(i, kind):
    own = {
        f"{name}_covariance": [i + 1] * 9 for name in ("angular_velocity", "linear_acceleration")
    }
    return bags.imu(i + 1, **own, **LEFT_OUT[kind])


def assert_as_the_node(path, expected):
    recording = join_recordings(list(read_chunks(path, for_node_outputs=True)))
    doubles = np.array([values for _, _, values in expected])
    assert recording.samples.stamp.tolist() == [stamp for stamp, _, _ in expected]
    np.testing.assert_array_equal(recording.samples.gyr, doubles[:, cdr.ANGULAR_VELOCITY])
    np.testing.assert_array_equal(recording.samples.acc, doubles[:, cdr.LINEAR_ACCELERATION])
    np.testing.assert_array_equal(recording.covariances, doubles[:, np.r_[16:25, 28:37]])


def decoded(entry):
    return cdr.decode_imu(bags.serialise(IMU, entry[3]))


@given(kinds=st.text("gggab", max_size=30), chunk_size=st.sampled_from([1, 1500]))
def test_one_topic(tmp_path, kinds, chunk_size):
    entries = topic("/imu", IMU, lambda i: message(i, f"{kinds}b"[i]), range(len(kinds) + 1))
    expected = list(filter(None, map(ImuJoiner().either, map(decoded, entries))))
    assert_as_the_node(bags.write_mcap(tmp_path / "bag", entries, chunk_size=chunk_size), expected)


@given(kinds=st.text("ga", max_size=30), chunk_size=st.sampled_from([1, 1500]))
def test_two_topics(tmp_path, kinds, chunk_size):
    names, joiner, entries, expected = {"g": "/gyro", "a": "/accel"}, ImuJoiner(), [], []
    for i, kind in enumerate(f"{kinds}ag"):
        entries += topic(f"/camera{names[kind]}/sample", IMU, partial(message, kind=kind), [i])
        expected.append((joiner.gyro if kind == "g" else joiner.accel)(decoded(entries[-1])))
    path = bags.write_mcap(tmp_path / "bag", entries, chunk_size=chunk_size)
    assert_as_the_node(path, list(filter(None, expected)))


@pytest.mark.parametrize("accel_topic", ["/camera/gyro/sample", "/camera/accel/sample"])
def test_a_quarter_turn_reads_ninety_degrees(load, accel_topic):
    def reading(field, vector, shift):
        return lambda i: {"header": bags.header(START + i * STEP + shift), field: vector(i)}

    turn = reading("angular_velocity", lambda i: (1e-6, 0, np.pi / 2 * (50 <= i < 150)), 0)
    force = reading("linear_acceleration", lambda i: (0, 0, 9.81), -3000)
    recording = load(
        topic("/camera/gyro/sample", IMU, turn, range(200)),
        topic(accel_topic, IMU, force, range(0, 200, 3), early=3000),
    )
    samples = recording.samples
    w, _, _, z = estimate((samples.stamp - START) / 1e9, samples.gyr, samples.acc).quaternion[-1]
    assert np.degrees(2 * np.arctan2(z, w)) == pytest.approx(90, abs=0.5)
    assert any("alternate" in note for note in recording.notes) == ("gyro" in accel_topic)


def test_an_accelerometer_that_stops_is_pointed_out(load):
    recording = load(
        topic("/gyro", IMU, partial(message, kind="g"), range(200)),
        topic("/accel", IMU, partial(message, kind="a"), range(100), early=500),
    )
    assert len(recording.samples) == 150
    assert recording.notes[0] == (
        "warning: left out 50 of 200 gyro messages, for which /accel had no recent acceleration"
    )


def test_the_nodes_own_output_beside_them_is_not_read_instead(load):
    topics = [topic(f"/{name}", IMU, partial(message, kind=name[0])) for name in ("accel", "gyro")]
    topics += [
        topic("/imu/data", IMU, bags.imu),
        topic("/imu/gyro_bias", bags.VECTOR, lambda i: {}),
    ]
    assert "gyro /gyro, accel /accel" in load(*topics).source


def test_naming_the_accelerometer_leaves_the_other_topic_for_the_gyro(load):
    topics = [topic(f"/{kind}", IMU, partial(message, kind=kind)) for kind in "ag"]
    assert "gyro /g, accel /a" in load(*topics, accel_topic="/a").source
