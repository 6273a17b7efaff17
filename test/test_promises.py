"""What release 9ad0f0b offered is still there, and the files that it wrote still open whole."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import yaml

from test.released import surface
from test.ros.conftest import start  # noqa: F401
from vector_observer import Parameters
from vector_observer.cli.main import COMMANDS, main
from vector_observer.files.parameter_sources import gather, to_parameters
from vector_observer.logs.read import read

ROOT = Path(__file__).parents[1]
RELEASED = ROOT / "test" / "released"
INTERFACE = yaml.safe_load((RELEASED / "interface.yaml").read_text("utf-8"))
PARAMETER_FILES = [RELEASED / "calibration.yaml", RELEASED / "tuned.yaml"]
PARAMETER_FILES += sorted((RELEASED / "config").iterdir())

needs_rosbags = pytest.mark.skipif(not find_spec("rosbags"), reason="needs the 'tools' extra")


@pytest.mark.parametrize("command", INTERFACE["commands"])
def test_commands_and_flags(command):
    assert command in COMMANDS
    assert set(INTERFACE["commands"][command]) <= surface.flags(command)


@pytest.mark.parametrize("owner", INTERFACE["python"])
def test_python_names_take_the_same_arguments_and_need_no_others(owner):
    now = surface.python_names()[owner]
    for name, released in INTERFACE["python"][owner].items():
        if released is None:
            assert now[name] is None
        else:
            assert now[name][: len(released)] == released
            assert all(added.endswith("=") for added in now[name][len(released) :])


def test_the_estimators_parameters_take_their_released_values():
    parameters = Parameters(**INTERFACE["estimator_defaults"])
    for name, value in INTERFACE["estimator_defaults"].items():
        assert np.array_equal(getattr(parameters, name), value), name


def test_executables_launch_files_and_parameter_files_keep_their_names():
    files = [f"libexec/{name}" for name in INTERFACE["executables"]]
    files += [f"launch/{name}" for name in INTERFACE["launch"]]
    files += [f"config/{path.name}" for path in (RELEASED / "config").iterdir()]
    assert [name for name in files if not (ROOT / name).is_file()] == []


@pytest.mark.parametrize("name", INTERFACE["launch"])
def test_launch_arguments(name):
    pytest.importorskip("launch_ros", reason="needs launch_ros, which only a full ROS 2 has")
    from launch.launch_description_sources import get_launch_description_from_python_launch_file

    description = get_launch_description_from_python_launch_file(str(ROOT / "launch" / name))
    declared = {argument.name for argument in description.get_launch_arguments()}
    assert set(INTERFACE["launch"][name]) <= declared


@pytest.mark.parametrize("variant", INTERFACE["nodes"])
def test_topics_services_and_parameters_of_the_running_node(start, variant):  # noqa: F811
    from rcl_interfaces.srv import ListParameters

    released = INTERFACE["nodes"][variant]
    switches = dict.fromkeys(
        ("publish_pose", "publish_debug_topics", "publish_tf", "use_mag"), True
    )
    _, probe = start(variant, name=f"/{released['name']}", **switches)
    expected = {line for line in released["graph"] if find_spec("tf2_msgs") or "tf2" not in line}
    probe.topics()  # Asking about a node that is not yet in the graph raises.
    probe.until(lambda: expected <= set(surface.graph(probe.node, released["name"])), "its topics")
    names = probe.call(ListParameters, "list_parameters").result.names
    assert {*INTERFACE["parameters_of_every_node"], *released["parameters"]} <= set(names)


@pytest.mark.parametrize("path", PARAMETER_FILES, ids=lambda path: path.name)
def test_a_parameter_file_gives_every_value_in_it(path):
    (section,) = yaml.safe_load(path.read_text("utf-8")).values()
    settings = gather(None, [path], [])
    settings |= to_parameters(settings).as_dict()
    assert section["ros__parameters"]
    for name, value in section["ros__parameters"].items():
        assert np.array_equal(settings[name], value), name


def table(path, *columns):
    rows = np.genfromtxt(path, delimiter=",", names=True)
    return np.column_stack([rows[column] for column in columns])


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("tumble.csv", "tumble.csv"),
        pytest.param("short", "short.csv", marks=needs_rosbags),
        pytest.param("short/short.mcap", "short.csv", marks=needs_rosbags),
    ],
)
def test_a_simulated_recording_opens_whole(name, twin):
    recording = read(RELEASED / name)
    samples = recording.samples
    found = [samples.stamp / 1e9, samples.gyr, samples.acc, samples.mag]
    columns = "t,gx,gy,gz,ax,ay,az,mx,my,mz,qw,qx,qy,qz".split(",")  # noqa: SIM905
    np.testing.assert_allclose(
        np.column_stack([*found, recording.reference.quaternion]),
        table(RELEASED / twin, *columns),
        rtol=2e-9,
    )
    assert not any("warning" in note for note in recording.notes)


@needs_rosbags
def test_a_replayed_bag_opens_whole():
    recording, given = read(RELEASED / "replayed.mcap"), read(RELEASED / "short")
    assert "IMU /imu/data," in recording.source
    for column in ("stamp", "gyr", "acc"):
        np.testing.assert_array_equal(
            getattr(recording.samples, column), getattr(given.samples, column)
        )
    overlap = abs((recording.reference.quaternion * given.reference.quaternion).sum(axis=1))
    assert np.degrees(2 * np.arccos(overlap.min())) < 3  # That release's estimate, and the truth.


@pytest.mark.parametrize("preset", ["paper", "plain"])
def test_paper_and_plain_give_the_released_results(tmp_path, preset):
    output, released = tmp_path / "out.csv", RELEASED / f"{preset}.csv"
    assert (
        main(["replay", str(RELEASED / "tumble.csv"), "--preset", preset, "-o", str(output)]) == 0
    )
    assert output.read_text().partition("\n")[0] == released.read_text().partition("\n")[0]
    columns = "t", "qw", "qx", "qy", "qz", "bias_x", "bias_y", "bias_z", "skipped"
    np.testing.assert_allclose(table(output, *columns), table(released, *columns), atol=1e-8)
