"""The fixed-layout codec against rosbags and rclpy."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from test.logs.bags import bag_files as bags
from vector_observer.messages import cdr

stamps = st.integers(-(2**31) * 10**9, 2**31 * 10**9 - 1)
frames = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=40)


def doubles(count):
    return st.tuples(*[st.floats(allow_nan=False)] * count)


def imu_fields(stamp, frame, values):
    names = [name for name, _ in bags.store().fielddefs[bags.IMU][1][1:]]
    fields = {name: values[getattr(cdr, name.upper())] for name in names}
    return {"header": bags.header(stamp, frame), **fields}


@given(stamps, frames, doubles(37))
def test_imu_against_rosbags(stamp, frame, values):
    data = bags.serialise(bags.IMU, imu_fields(stamp, frame, values))
    assert cdr.decode_imu(data) == cdr.decode_imu(data + b"\0\0\0") == (stamp, frame, values)
    assert cdr.encode_stamped(stamp, frame, values) == data


@given(stamps, frames, doubles(3))
def test_magnetic_field_against_rosbags(stamp, frame, field):
    data = bags.serialise(bags.MAG, {"header": bags.header(stamp, frame), "magnetic_field": field})
    assert cdr.decode_magnetic_field(data) == (stamp, frame, field + (0.0,) * 9)


@given(stamps, frames, frames, doubles(4))
def test_tf_against_rosbags(stamp, parent, child, rotation):
    link = {"header": bags.header(stamp, parent), "child_frame_id": child}
    expected = bags.serialise(
        bags.TF, {"transforms": [{**link, "transform": {"rotation": rotation}}]}
    )
    assert cdr.encode_tf(stamp, parent, child, rotation) == expected


@pytest.mark.parametrize("length", range(18))
def test_imu_against_rclpy(length):
    serialization = pytest.importorskip("rclpy.serialization")
    kind = pytest.importorskip("sensor_msgs.msg").Imu
    sent = 1_700_000_000_123_456_789, "f" * length, tuple(map(float, range(37)))
    message = serialization.deserialize_message(cdr.encode_stamped(*sent), kind)
    assert (message.header.frame_id, message.header.stamp.nanosec) == (sent[1], 123_456_789)
    assert (message.angular_velocity.x, message.linear_acceleration.z) == (13.0, 27.0)
    assert cdr.decode_imu(serialization.serialize_message(message)) == sent


def test_other_encodings_and_sizes_are_left_to_a_general_decoder():
    data = bags.serialise(bags.IMU, bags.imu(1))
    assert cdr.decode_imu(bags.serialise(bags.IMU, bags.imu(1), little_endian=False)) is None
    assert cdr.decode_imu(b"\x00\x07" + data[2:]) is None
    assert cdr.decode_magnetic_field(data) is None
    assert all(cdr.decode_imu(data[:size]) is None for size in range(len(data)))


@given(st.binary(min_size=8, max_size=8), st.integers(0, 12), st.binary(min_size=100, max_size=120))
def test_whatever_is_decoded_can_be_encoded_again(stamp, length, rest):
    decoded = cdr.decode_magnetic_field(b"\0\1\0\0" + stamp + length.to_bytes(4, "little") + rest)
    assert (
        decoded is None or cdr.decode_magnetic_field(cdr.encode_stamped(*decoded))[1] == decoded[1]
    )


@given(st.lists(st.tuples(stamps, st.sampled_from(["", "a", "b", "imu_link"]), st.booleans())))
def test_a_stream_decoder_follows_changes_of_frame_and_encoding(headers):
    decode = cdr.stream_decoder("37d", lambda data: "left to the general one")
    values = tuple(map(float, range(37)))
    for stamp, frame, big_endian in headers:
        data = cdr.encode_stamped(stamp, frame, values)
        expected = "left to the general one" if big_endian else (stamp, frame, values)
        assert decode(bytes(2) + data[2:] if big_endian else data) == expected
