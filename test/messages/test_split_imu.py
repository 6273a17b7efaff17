"""Gyro and accelerometer apart are joined, and an ordinary IMU's messages are left alone."""

from math import nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vector_observer.messages import cdr
from vector_observer.messages.split_imu import OLDEST_ACCEL, ImuJoiner

RATE, UP, NOTHING = (0.1, 0.2, 0.3), (0.0, 0.0, 9.0), (0.0, 0.0, 0.0)


def message(stamp, gyr, acc, frame="imu"):
    return stamp, frame, (*[0.0] * 13, *gyr, *[1.0] * 9, *acc, *[2.0] * 9)


def acceleration(sample):
    return sample[2][cdr.LINEAR_ACCELERATION]


def test_a_faster_accelerometer_is_averaged_and_a_slower_one_held_for_a_while():
    joiner = ImuJoiner()
    assert joiner.gyro(message(0, RATE, NOTHING)) is None
    for z in (8.0, 9.0, 13.0):
        joiner.accel(message(99, NOTHING, (0.0, 0.0, z), "accel"))
    for stamp in (1, 1 + OLDEST_ACCEL):
        assert joiner.gyro(message(stamp, RATE, NOTHING)) == message(stamp, RATE, (0.0, 0.0, 10.0))
    assert joiner.gyro(message(2 + OLDEST_ACCEL, RATE, NOTHING)) is None
    joiner.accel(message(99, NOTHING, UP))
    assert acceleration(joiner.gyro(message(3 + OLDEST_ACCEL, RATE, NOTHING))) == UP


@pytest.mark.parametrize("filler", [NOTHING, (nan, nan, nan)])
@pytest.mark.parametrize("turns", ["ga", "ag", "ggga", "aaag"])
def test_in_turns_each_gyro_message_gives_one_sample(turns, filler):
    joiner, kinds = ImuJoiner(), turns * 50
    samples = [
        joiner.either(message(stamp, *((RATE, filler) if kind == "g" else (filler, UP))))
        for stamp, kind in enumerate(kinds)
    ]
    expected = [message(at, RATE, UP) if kind == "g" else None for at, kind in enumerate(kinds)]
    assert samples[4:] == expected[4:]
    assert not joiner.lacking


@given(st.lists(st.lists(st.sampled_from("ga0"), max_size=8), max_size=10))
def test_glitches_of_an_ordinary_imu_reach_the_estimator_to_be_counted(bursts):
    vectors = {"w": (RATE, UP), "g": (RATE, NOTHING), "a": (NOTHING, UP), "0": (NOTHING, NOTHING)}
    joiner = ImuJoiner()
    for stamp, kind in enumerate(kind for burst in bursts for kind in ["w", *burst]):
        sent = message(stamp, *vectors[kind])
        assert joiner.either(sent) is sent


def test_a_simulated_imu_at_rest_is_not_lost_for_good_to_one_glitch():
    joiner, still = ImuJoiner(), message(0, NOTHING, UP)
    assert joiner.either(still) is still
    joiner.either(message(0, RATE, NOTHING))
    assert [joiner.either(still) for _ in range(40)][-5:] == [still] * 5


@pytest.mark.parametrize(
    ("last", "lacking"),
    [((RATE, NOTHING), "linear_acceleration"), ((NOTHING, UP), "angular_velocity")],
)
def test_a_sensor_that_stops_taking_its_turn_is_named(last, lacking):
    joiner = ImuJoiner()
    for vectors in [(RATE, NOTHING), (NOTHING, UP)] * 5 + [last] * 40:
        joiner.either(message(0, *vectors))
    assert joiner.lacking == lacking
