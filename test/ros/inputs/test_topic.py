"""When a topic is called silent, on a clock that the test sets."""

from types import SimpleNamespace

import pytest

from test.ros.harness import Imu, Probe
from test.ros.network import private_network
from vector_observer.ros.inputs import topic as module


@pytest.fixture
def topic(monkeypatch):
    """Its `silent_at` measures it so many seconds after the start."""
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(module, "time", clock)

    def silent_at(seconds):
        clock.monotonic = lambda: seconds
        topic.measure()
        return topic.silent

    with private_network(), Probe() as probe:
        topic = module.Topic(probe.node, "sensor", {Imu: tuple}, lambda *_: None)
        topic.silent_at, topic.probe = silent_at, probe
        yield topic


def test_a_publisher_has_five_seconds_to_be_found(topic):
    assert [topic.silent_at(seconds) for seconds in (1.0, 4.9, 5.1)] == [False, False, True]


def test_then_three_for_each_message(topic):
    topic.probe.node.create_publisher(Imu, "sensor", 1)
    topic.probe.until(topic.has_publisher)
    assert [topic.silent_at(seconds) for seconds in (4.0, 6.9, 7.1)] == [False, False, True]
    topic.receive(b"a sample")
    assert [topic.silent_at(seconds) for seconds in (8.0, 10.9, 11.1)] == [False, False, True]
