from dataclasses import replace

import numpy as np
import pytest

from vector_observer.core.intake.samples import Velocities
from vector_observer.errors import InputError
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read
from vector_observer.logs.write import write_recording
from vector_observer.simulation.sensors import flight


@pytest.mark.parametrize("name", ["out.csv", "out", "out.mcap", "out.db3"])
def test_what_is_written_reads_back(tmp_path, name):
    recording, _ = flight(2.0, 100.0, 0)
    write_recording(recording, tmp_path / name)
    again = read(tmp_path / name)
    for column in ("stamp", "mag_stamp"):
        assert (
            getattr(again.samples, column).tolist() == getattr(recording.samples, column).tolist()
        )
    for column in ("gyr", "acc", "mag"):
        np.testing.assert_allclose(
            getattr(again.samples, column), getattr(recording.samples, column), 1e-9
        )
    np.testing.assert_allclose(
        again.reference.quaternion, recording.reference.quaternion, atol=1e-9
    )
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_an_unknown_kind_of_output_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"NAME\.csv"):
        write_recording(flight(1.0, 100.0, 0)[0], tmp_path / "out.bag")


@pytest.mark.parametrize("folder", ["plain", "run #2, 50%?"])
def test_a_bag_for_humble_is_sqlite(tmp_path, folder):
    recording, _ = flight(1.0, 100.0, 0)
    (tmp_path / folder).mkdir()
    write_recording(recording, tmp_path / folder / "out", "sqlite3")
    assert "storage_identifier: sqlite3" in (tmp_path / folder / "out/metadata.yaml").read_text()
    again = read(tmp_path / folder / "out")
    assert again.source.startswith("SQLite bag")
    np.testing.assert_array_equal(again.samples.gyr, recording.samples.gyr)
    assert [path.name for path in tmp_path.iterdir()] == [folder]


@pytest.mark.parametrize("name", ["out.mcap", "out.csv"])
def test_a_name_that_contradicts_the_storage_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=r"name the output out or out\.db3"):
        write_recording(flight(1.0, 100.0, 0)[0], tmp_path / name, "sqlite3")


@pytest.fixture
def with_velocities():
    recording, _ = flight(1.0, 100.0, 0)
    stamp = recording.samples.stamp
    world, body = np.full((2, len(stamp), 3), np.nan)
    world[::20, :2], body[3::5, 0] = (1.5, -2.0), 0.75
    samples = replace(
        recording.samples,
        world_velocity=Velocities.synchronous(stamp, world, 0 * world + 0.5),
        body_velocity=Velocities.synchronous(stamp, body),
    )
    return replace(recording, samples=samples)


NAMED = ReadOptions(world_velocity_topic="/velocity/world", body_velocity_topic="/velocity/body")


@pytest.mark.parametrize("name", ["out.csv", "out"])
def test_velocities_read_back(tmp_path, with_velocities, name):
    write_recording(with_velocities, tmp_path / name)
    again = read(tmp_path / name, NAMED if name == "out" else ReadOptions()).samples
    for kind in ("world_velocity", "body_velocity"):
        for column in ("stamp", "value", *(["stddev"] if name == "out" else [])):
            found, written = (
                getattr(getattr(s, kind), column) for s in (again, with_velocities.samples)
            )
            np.testing.assert_array_equal(found, written)


def test_a_bag_keeps_the_mountings_on_a_latched_tf_static(tmp_path, with_velocities):
    mountings = {
        "mag_mounting": (0.1, 0.2, 0.3),
        "body_velocity_mounting": (0.0, 0.0, 1.0),
        "body_velocity_position": (-0.5, 0.0, 0.25),
    }
    write_recording(replace(with_velocities, **mountings), tmp_path / "out")
    again = read(tmp_path / "out", NAMED)
    for name, value in mountings.items():
        assert getattr(again, name) == pytest.approx(value)
    assert "durability: 1" in " ".join((tmp_path / "out/metadata.yaml").read_text().split())
