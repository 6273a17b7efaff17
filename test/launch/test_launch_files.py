"""The launch files under the real launch_testing and `ros2 launch`."""

import signal
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="needs a system ROS 2: PyPI has no launch_testing")

from test.ros.commands import finish, run, running
from test.ros.harness import Probe
from vector_observer.core.parameters.presets import PRESETS
from vector_observer.logs.write import write_recording
from vector_observer.ros.playback.loopback import loopback
from vector_observer.simulation.sensors import flight

HERE = Path(__file__).parent
LAUNCH = ("ros2", "launch", "--noninteractive", "vector_observer")


@pytest.fixture(autouse=True)
def _private_network(monkeypatch, tmp_path):
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with loopback():
        yield


@contextmanager
def launched(*arguments, node="/vector_observer", **topics):
    with running(*LAUNCH, *arguments) as process:
        with Probe(node, **topics) as probe:
            yield probe.connect()
        process.send_signal(signal.SIGINT)
        code, output = finish(process)
    assert code == 0
    assert "process has finished cleanly" in output


def write(name, section, **values):
    lines = [f"{section}:", "  ros__parameters:", *(f"    {k}: {v}" for k, v in values.items())]
    Path(name).write_text("\n".join(lines))


@pytest.mark.parametrize("name", ["observer", "bag", "mavros"])
def test_under_launch_testing(name, monkeypatch):
    monkeypatch.chdir(HERE.parents[1])
    code, output = run(
        sys.executable, "-m", "launch_testing.launch_test", HERE / f"{name}_launch.py"
    )
    assert code == 0, output
    assert output.count("\nOK\n") == 2, output


def test_an_argument_that_is_not_given_leaves_the_file_alone():
    write("a.yaml", "/**", preset="paper", use_sim_time="true", k_beta=3.0)
    with launched("observer.launch.py", "params_file:=a.yaml") as probe:
        assert probe.get("k_alpha") == PRESETS["paper"]["k_alpha"]
        assert (probe.get("k_beta"), probe.get("use_sim_time")) == (3.0, True)


@pytest.mark.parametrize("section", ["/**", "vector_observer", "/**/vector_observer"])
def test_the_preset_beats_a_files_preset_and_yields_to_its_gains(section):
    write("a.yaml", "/**", k_beta=1.0, l_beta=0.5)
    write("b.yaml", section, preset="paper", k_beta=3.0)
    with launched("observer.launch.py", "preset:=plain", "params_file:=a.yaml,b.yaml") as probe:
        assert probe.get("k_alpha") == PRESETS["plain"]["k_alpha"]
        assert (probe.get("k_beta"), probe.get("l_beta")) == (3.0, 0.5)


def test_topics_namespace_and_sim_time():
    arguments = ["imu_topic:=/imu0", "mag_topic:=compass", "output_topic:=out", "pose_topic:=pose"]
    arguments += ["namespace:=robot", "use_sim_time:=True"]
    where = {"node": "/robot/vector_observer", "imu_topic": "/imu0"}
    with launched("observer.launch.py", *arguments, **where) as probe:
        published, subscribed = probe.topics()
    assert {"/robot/out", "/robot/pose", "/robot/imu/gyro_bias"} <= published
    assert {"/imu0", "/robot/compass", "/clock"} <= subscribed


def test_a_users_file_goes_over_that_of_mavros():
    write("a.yaml", "/**", fixed_frame="world")
    arguments = ["params_file:=a.yaml", "mavros_namespace:=/uas1", "pose_topic:=/uas1/vision_pose"]
    with launched("mavros.launch.py", *arguments, imu_topic="/uas1/imu/data_raw") as probe:
        assert (probe.get("preset"), probe.get("fixed_frame")) == ("uav", "world")
        assert "/uas1/vision_pose" in probe.topics()[0]


def test_the_bag_launch_ends_with_its_recording():
    write_recording(flight(1.0, 100.0).recording, "flight.csv")
    code, output = run(*LAUNCH, "bag.launch.py", "bag:=flight.csv")
    assert code == 0
    assert "played 100 IMU messages" in output
    assert output.count("process has finished cleanly") == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("observer.launch.py params_file:=absent.yaml", "there is no file"),
        ("observer.launch.py use_sim_time:=maybe", "must be true or false"),
        ("mavros.launch.py namespace:=mavros", "the autopilot's own attitude"),
        ("mavros.launch.py output_topic:=/mavros/imu/data", "the autopilot's own attitude"),
        ("bag.launch.py bag:=absent.mcap", "absent.mcap"),
        ("bag.launch.py bag:=flight.csv preset:=drone", "preset"),
    ],
)
def test_a_bad_argument_fails_the_launch(arguments, words):
    write_recording(flight(1.0, 100.0).recording, "flight.csv")
    with running(*LAUNCH, *arguments.split()) as process:
        output, _ = process.communicate(timeout=120)
    assert process.returncode == 1
    assert words in output
