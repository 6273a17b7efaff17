import os
import socket

import pytest

from vector_observer.errors import InputError
from vector_observer.ros.playback import loopback as module
from vector_observer.ros.playback.loopback import loopback


def test_it_closes_the_ways_out_and_restores_them(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "0")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.1")
    monkeypatch.setenv("ROS_DISCOVERY_SERVER", "127.0.0.1:11811")
    zenoh = {"ZENOH_SESSION_CONFIG_URI", "ZENOH_ROUTER_CONFIG_URI", "ZENOH_CONFIG_OVERRIDE"}
    for name in zenoh:
        monkeypatch.setenv(name, "anything")
    before = dict(os.environ)
    with loopback() as domain:
        assert os.environ["ROS_DOMAIN_ID"] == str(domain) != "0"
        assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert not {"ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", *zenoh} & set(os.environ)
    assert dict(os.environ) == before


@pytest.mark.parametrize(("distro", "value"), [("humble", "1"), ("jazzy", None)])
def test_only_humble_gets_the_older_variable(monkeypatch, distro, value):
    monkeypatch.setenv("ROS_DISTRO", distro)
    with loopback():
        assert os.environ.get("ROS_LOCALHOST_ONLY") == value


def test_a_domain_is_not_given_twice(monkeypatch):
    with loopback() as domain:
        monkeypatch.setattr(module, "_DOMAINS", [domain])
        with pytest.raises(InputError, match="in use"), loopback():
            pass


def test_a_domain_with_a_participant_is_passed_over(monkeypatch):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as participant:
        with loopback() as domain:
            participant.bind(("127.0.0.1", 7410 + 250 * domain))
        monkeypatch.setattr(module, "_DOMAINS", [domain])
        with pytest.raises(InputError, match="in use"), loopback():
            pass
