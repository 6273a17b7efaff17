"""Parameters: from a file, over a preset, and while running."""

import math

import pytest
import yaml
from rcl_interfaces.msg import Parameter, ParameterValue
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import parameter_value_to_python

from test.ros.harness import wxyz, xyz
from vector_observer.core.algebra.rotation import from_euler, to_euler
from vector_observer.core.parameters.node_table import NODE_SETTINGS
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS
from vector_observer.core.parameters.values import Parameters

FILE = """
/**:
  ros__parameters:
    preset: paper
    k_beta: 2
    initial_bias: [0, 0, 0]
    use_magnetometer: true
    qos_overrides:
      /imu/data_raw: {subscription: {reliability: reliable, depth: 500, liveliness: automatic}}
      /imu/mag: {subscription: {depth: 50}}
      /parameter_events: {publisher: {depth: 1000}}
"""


@pytest.fixture(scope="module")
def shared(start_shared, tmp_path_factory):
    path = tmp_path_factory.mktemp("settings") / "node.yaml"
    path.write_text(FILE)
    return start_shared(arguments=["--params-file", path], probe={"reliable": True})


@pytest.fixture
def probe(shared):
    """The shared probe, with the node's parameters put back afterwards."""
    probe = shared[1]
    before = {}
    try_set = probe.try_set

    def remember(**values):
        before.update({name: probe.get(name) for name in values if name not in before})
        return try_set(**values)

    probe.try_set = remember
    probe.reset()
    yield probe
    del probe.try_set
    probe.try_set(**before)


def test_the_file_overrides_the_preset_and_integers_serve_as_floats(probe):
    expected = Parameters.preset("paper", k_beta=2.0).as_dict()
    for name, value in expected.items():
        found = probe.get(name)
        assert (tuple(found) if isinstance(value, tuple) else found) == value
    assert type(probe.get("k_beta")) is float


def test_descriptors_follow_the_tables(probe):
    descriptors = probe.describe()
    for name, setting in (NODE_SETTINGS | ESTIMATOR_SETTINGS).items():
        descriptor = descriptors[name]
        assert descriptor.description.startswith(setting.description)
        assert descriptor.read_only == (not setting.live)
        assert all(choice in descriptor.additional_constraints for choice in setting.choices)
        if isinstance(setting.default, float):
            (limits,) = descriptor.floating_point_range
            assert (limits.from_value, limits.to_value) == (setting.low, setting.high)


def test_a_misspelt_parameter_is_named_with_the_nearest(shared, probe):
    assert "'use_magnetometer': did you mean 'use_mag'" in shared[0].log
    assert "qos_overrides" not in shared[0].log
    assert "'use_mag'" in probe.finding("unknown_parameter use_magnetometer")


def test_qos_is_best_effort_unless_overridden(probe):
    def reliability(topic):
        (subscription,) = probe.node.get_subscriptions_info_by_topic(topic)
        return subscription.qos_profile.reliability.name

    assert reliability("/imu/data_raw") == "RELIABLE"
    assert reliability("/imu/mag") == "BEST_EFFORT"


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("k_alpha", -1.0, "0"),
        ("k_alpha", -1, "from 0"),
        ("k_alpha", math.nan, "0"),
        ("k_alpha", "fast", "must be a number"),
        ("k_alpha", "-2e-05", "out of range"),
        ("k_alpha", "[", "must be a number"),
        ("k_alpha", None, "must be a number"),
        ("k_alpha", [1.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 1.0], "positive definite"),
        ("initial_bias", [0.0, 0.0], "3 numbers"),
        ("world_frame", "up", "enu, nwu, ned"),
        ("preset", "uav", "read-only"),
    ],
)
def test_a_bad_value_is_refused_and_the_old_one_stays(probe, name, value, words):
    before = probe.get(name)
    (result,) = probe.try_set(**{name: value})
    assert not result.successful
    assert name in result.reason
    assert words in result.reason
    assert probe.get(name) == before


@pytest.mark.parametrize("gain", [1, 1.0, [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]])
def test_a_gain_changes_while_running(probe, gain):
    probe.hold()
    probe.set(k_alpha=gain, l_alpha=0.0, l_beta=0.0)
    out = probe.hold(from_euler(0.1, 0, 0), 100)
    assert to_euler(wxyz(out.orientation))[0] == pytest.approx(0.1 * (1 - math.exp(-1)), rel=0.02)


def test_scales_bring_the_output_to_si_units(probe):
    probe.set(gyro_scale=math.pi / 180, accel_scale=9.80665)
    out = probe.hold(
        gyr=(0, 0, 18),
        acc=(0, 0, 1),
        angular_velocity_covariance=[-1.0] + [0.0] * 8,
        linear_acceleration_covariance=[1.0] * 9,
    )
    assert xyz(out.angular_velocity) == pytest.approx((0, 0, math.pi / 10))
    assert xyz(out.linear_acceleration) == pytest.approx((0, 0, 9.80665))
    assert out.angular_velocity_covariance[0] == -1
    assert list(out.linear_acceleration_covariance) == pytest.approx([9.80665**2] * 9)


@pytest.mark.parametrize(
    ("name", "sent", "kept"),
    [
        ("turn_bias_drift", "2e-05", 2e-05),
        ("initial_bias", "[1e-05, 0.0, 1]", [1e-05, 0.0, 1.0]),
        ("initial_bias", ["1e-05", "2e-05", "-3e-05"], [1e-05, 2e-05, -3e-05]),
        ("fixed_frame", "2e-05", "2e-05"),
        ("preset", "paper", "paper"),
    ],
)
def test_what_ros2cli_sends_of_a_dump_is_taken(probe, name, sent, kept):
    probe.set(**{name: sent})
    assert probe.get(name) == kept


def test_every_parameter_survives_a_dump_and_a_load(probe, tmp_path):
    loader = pytest.importorskip("rclpy.parameter_client", reason="Humble's is in ros2cli")
    names = list(probe.describe())

    def dump():
        values = probe.call(GetParameters, "get_parameters", names=names).values
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    before = dump()
    (tmp_path / "dump.yaml").write_text(yaml.dump({"/**": {"ros__parameters": before}}))
    probe.set(turn_bias_drift=0.01)
    sent = list(loader.parameter_dict_from_yaml_file(str(tmp_path / "dump.yaml"), True).values())
    results = probe.call(SetParameters, "set_parameters", parameters=sent).results
    assert [result.reason for result in results if not result.successful] == []
    assert dump() == before


def test_a_request_on_which_rclpy_raises_does_not_stop_the_node(shared, probe):
    client = probe.node.create_client(SetParameters, "/vector_observer/set_parameters")
    probe.until(client.service_is_ready)
    of_no_type = Parameter(name="k_alpha", value=ParameterValue(type=99))
    client.call_async(SetParameters.Request(parameters=[of_no_type]))
    probe.until(lambda: "a request was lost to ValueError" in shared[0].log)
    probe.set(k_alpha=1.0)
    probe.hold()
