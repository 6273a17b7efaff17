import os
import re
import signal
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from test.ros.commands import PATIENCE, VECTOR_OBSERVER, finish, run, running
from test.ros.harness import degrees_between
from test.ros.stack_checks import SPRINT
from vector_observer.core import batch
from vector_observer.core.parameters.values import Parameters
from vector_observer.logs.recording import Recording
from vector_observer.logs.write import write_recording
from vector_observer.ros.playback import demo
from vector_observer.simulation.sensors import flight


def figures(label, output):
    return [float(word) for word in re.search(rf"^  {label} +(.*)", output, re.M)[1].split()[:3]]


def test_the_simulated_flight_is_followed_and_its_bias_found(tmp_path):
    code, output = run(*VECTOR_OBSERVER, "demo", "--report", tmp_path / "demo.html")
    assert code == 0, output
    assert re.search(r"^(\d+) IMU messages in .*: \1 answered, 0 lost", output, re.M)
    assert figures("vector_observer", output)[0] < 3.0
    assert figures("estimated", output) == pytest.approx(figures("true", output), abs=2e-3)
    assert "simulated flight" in (tmp_path / "demo.html").read_text()


def test_a_recording_without_a_reference_is_run_with_its_parameters_and_never_on_zenoh(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_zenoh_cpp")
    write_recording(replace(flight(2.0, 100.0).recording, reference=None), tmp_path / "in.csv")
    options = ["-p", "world_frame:=ned", "--report", tmp_path / "demo.html"]
    code, output = run(*VECTOR_OBSERVER, "demo", tmp_path / "in.csv", *options)
    assert code == 0, output
    assert "the demo uses DDS instead" in output
    assert "200 answered" in output
    assert "results are given in ENU" in output
    assert "estimated" not in output


def test_each_output_lands_in_its_own_row():
    recording = flight(5.0, 100.0).recording
    recording.samples.gyr[[0, 200]] = np.nan
    parameters = Parameters.preset("plain", yaw_offset=1.0)
    live = demo.run_live(recording, parameters)
    assert (live.answered, live.lost) == (499, 0)  # The first has no estimate to repeat.
    assert np.flatnonzero(np.isnan(live.bias[:, 0])).tolist() == [0]
    offline = batch.run(recording.samples, parameters)
    assert np.nanmax(degrees_between(live.quaternion, offline.quaternion)[50:]) < 0.1


def test_a_long_recording_is_cut_short(monkeypatch):
    monkeypatch.setattr(demo, "PLAYING_TIME", 0.1)
    recording = replace(flight(100.0, 100.0).recording, movement=np.ones(10_000, bool))
    live = demo.run_live(recording, Parameters.preset("plain"))
    assert 0 < live.answered == len(live.recording.samples) == len(live.recording.movement) < 10_000


def test_the_report_never_replaces_the_input(tmp_path):
    file = tmp_path / "in.csv"
    write_recording(flight(1.0, 100.0).recording, file)
    code, output = run(*VECTOR_OBSERVER, "demo", file, "--report", file)
    assert code == 1
    assert "would overwrite an input" in output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_node_behind(tmp_path, number):
    with running(*VECTOR_OBSERVER, "demo", "--report", tmp_path / "demo.html") as process:
        deadline = time.monotonic() + PATIENCE
        while not _runs_the_node(process.pid):
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.05)
        process.send_signal(number)
        assert finish(process)[0] == 130
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)
    assert not list(tmp_path.iterdir())


def _runs_the_node(pid):
    """Whether a child is the node, with ROS loaded. Until it executes, it has its parent's maps."""
    for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
        with suppress(OSError):  # Other children come and go.
            if "vector_observer.ros" in Path(f"/proc/{child}/cmdline").read_text():
                return "_rclpy_pybind11" in Path(f"/proc/{child}/maps").read_text()
    return False


def test_a_recordings_own_mounting_of_the_magnetometer_is_used():
    recording = replace(flight(2.0, 100.0).recording, mag_mounting=(0.0, 0.0, 1.5))
    live = demo.run_live(recording, Parameters())
    offline = batch.run(recording.samples, Parameters(mag_mounting=(0.0, 0.0, 1.5)))
    assert degrees_between(live.quaternion, offline.quaternion).max() < 0.1


def test_a_recordings_velocity_is_used():
    parameters = Parameters(use_mag=False)
    live = demo.run_live(Recording(SPRINT, ""), parameters)
    aided, unaided = (
        batch.run(SPRINT, parameters.replace(use_velocity=use), compiled=False)
        for use in (True, False)
    )
    assert degrees_between(live.quaternion, aided.quaternion).max() < 0.01
    assert degrees_between(live.quaternion, unaided.quaternion).max() > 1.0
