"""The accuracy reached on recordings of other sensors and vehicles: inclination, heading."""

import numpy as np
import pytest

from benchmarks.accuracy_field import trials, with_velocity

pytest.importorskip("vqf", reason="needs the 'peers' extra")

UNAIDED = {
    "phones": (2.4, 10.5),
    "stick": (2.05, 1.45),
    "cars": (3.5, 17),
    "underwater": (0.9, 20),
    "robots": (1.5, 2.7),
    "indoor_flights": (2.0, 1.4),
    "outdoor_flights": (2.5, 5.0),
}


@pytest.fixture
def field(data):
    if not (data.parent / "field").is_dir():
        pytest.skip("needs the folder field/ beside VECTOR_OBSERVER_DATA")
    return data.parent / "field"


@pytest.mark.parametrize("folder", UNAIDED)
def test_unaided(field, folder):
    each = trials(field / folder)
    ours, vqf = np.array([t.ours() for t in each]), np.array([t.peer("vqf")[0] for t in each])
    assert np.all(ours.mean(axis=0) <= UNAIDED[folder]), ours.mean(axis=0)
    assert np.all(ours[:, 0] <= np.maximum(1.5 * vqf, vqf + 1))
    if folder != "robots":  # whose references are off level
        assert np.mean([t.outside() for t in each]) <= 0.1


@pytest.mark.parametrize(
    ("folder", "velocity", "limits"),
    [
        ("outdoor_flights", "world_velocity", (1.1, 4.0)),
        ("cars", "world_velocity", (1.1, np.inf)),
        ("cars", "body_velocity", (np.inf, np.inf)),
        ("underwater", "body_velocity", (0.7, 3.0)),
    ],
)
def test_with_velocity(field, folder, velocity, limits):
    each = with_velocity(field / folder, velocity)
    without, aided = (np.array([t.ours(used) for t in each]) for used in ("", velocity))
    assert np.all(aided.mean(axis=0) <= limits), aided.mean(axis=0)
    assert np.all(aided[:, 0] <= np.maximum(1.1 * without[:, 0], without[:, 0] + 0.1))


def test_the_smoother_does_not_keep_a_rough_north_that_was_later_denied(field):
    (plane,) = (t for t in trials(field / "outdoor_flights") if t.name.startswith("small_plane"))
    assert plane.ours("world_velocity", smooth=True)[1] < plane.ours("world_velocity")[1]


def test_a_car_finds_true_north_without_a_magnetometer(field):
    drives = [t for t in trials(field / "cars") if t.name.startswith("hipnuc")]
    assert np.mean([t.from_true_north() for t in drives]) <= 3.5
