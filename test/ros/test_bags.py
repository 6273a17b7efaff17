"""Real bags through the live node, against `replay`."""

import numpy as np
import pytest

from test.ros.harness import degrees_between, stamp_of, wxyz
from vector_observer.cli.main import main
from vector_observer.core.algebra.rotation import conjugate, rotate
from vector_observer.logs.read import read

pytest.importorskip("rosbags", reason="needs the 'tools' extra")

START_UP = 1.0  # s


def run_live(start, recording, **options):
    _, probe = start(**options)
    outputs = probe.play(recording.samples, recording.imu_frame, recording.mag_frame)
    assert [stamp_of(message) for message in outputs] == recording.samples.stamp.tolist()
    return np.array([wxyz(message.orientation) for message in outputs])


@pytest.mark.parametrize(
    ("name", "preset"),
    [
        ("ardrone_imu", "default"),
        ("phidgets_imu_upside_down", "default"),
        ("sparkfun_razor", "default"),
        ("ardrone_imu", "paper"),
        ("phidgets_imu_upside_down", "paper"),
    ],
)
def test_nothing_is_lost_and_the_output_matches_replay(start, data, tmp_path, name, preset):
    bag, table = data / "logs" / f"{name}.bag", tmp_path / "replay.csv"
    recording = read(bag)
    live = run_live(start, recording, preset=preset)

    assert main(["replay", str(bag), "-o", str(table), "--preset", preset]) == 0
    replayed = np.loadtxt(table, delimiter=",", skiprows=1, usecols=range(5))
    settled = replayed[:, 0] > replayed[0, 0] + START_UP
    difference = degrees_between(live, replayed[:, 1:])[settled].max()
    print(f"{len(live)} messages, at most {difference:.5f}° from replay")
    assert difference < 0.1
    if preset == "paper":
        errors = tilt_errors_at_rest(recording.samples, live)
        print(f"{len(errors)} seconds of rest, tilt at most {max(errors):.3f}° off")
        assert len(errors) >= 3
        assert max(errors) < 1.0


def tilt_errors_at_rest(samples, quaternions):
    """For each still second, the largest angle between the estimated up and the mean accel."""
    seconds = (samples.stamp - samples.stamp[0]) // 10**9
    errors = []
    for second in np.unique(seconds):
        rows = seconds == second
        # Held in a hand, a sensor can pass the gyro's test while its accelerometer scatters by 1°.
        still = np.linalg.norm(samples.acc[rows].std(axis=0)) < 0.1
        if rows.sum() > 20 and still and np.abs(samples.gyr[rows]).max() < 0.05:
            mean = samples.acc[rows].mean(axis=0)
            ups = np.array([rotate(conjugate(q), (0, 0, 1)) for q in quaternions[rows]])
            errors.append(np.degrees(np.arccos((ups @ mean).min() / np.linalg.norm(mean))))
    return errors
