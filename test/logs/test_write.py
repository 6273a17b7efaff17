import numpy as np
import pytest

from vector_observer.errors import InputError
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
