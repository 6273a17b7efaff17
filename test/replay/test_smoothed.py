"""Every output of `replay --smooth` holds the smoother's estimate, and says so."""

import numpy as np
import pytest

from test.cli.test_replay import messages_of, run
from test.logs.bags import bag_files as bags
from vector_observer.core import batch
from vector_observer.logs.bags import reader
from vector_observer.logs.read import read
from vector_observer.replay import run as replay


@pytest.fixture
def smooth(tmp_path, monkeypatch, capsys):
    bag = bags.write_mcap(tmp_path / "in.mcap", bags.standard(100))
    expected = batch.run(read(bag).samples, smooth=True).quaternion
    assert abs(expected - batch.run(read(bag).samples).quaternion).max() > 1e-6
    monkeypatch.setattr(reader, "CHUNK_ROWS", 10)
    monkeypatch.setattr(replay, "_PIECE_ROWS", 25)

    def write(name):
        assert run(bag, "--smooth", "-o", tmp_path / name) == 0
        assert "estimate   smoothed" in capsys.readouterr().out
        return tmp_path / name, expected

    return write


def test_csv_gains_a_last_column(smooth):
    path, expected = smooth("out.csv")
    header, *lines = path.read_text().splitlines()
    assert header.endswith(",at_rest,mag_disturbed,skipped,smoothed")
    table = np.loadtxt(lines, delimiter=",")
    np.testing.assert_allclose(table[:, 1:5], expected, atol=2e-9)
    assert table[:, 13].all()


def test_tum_begins_with_a_comment(smooth):
    path, expected = smooth("out.tum")
    assert path.read_text().startswith("# smoothed")
    np.testing.assert_allclose(np.loadtxt(path)[:, [7, 4, 5, 6]], expected, atol=2e-9)


def test_a_bag_has_a_topic_for_it(smooth):
    path, expected = smooth("out")
    topics = messages_of(path)
    assert [message.data for message in topics["/imu/smoothed"]] == [True]
    found = [[getattr(m.orientation, name) for name in "wxyz"] for m in topics["/imu/data"]]
    np.testing.assert_allclose(found, expected)
