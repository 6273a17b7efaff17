import os

import pytest

from vector_observer.errors import InputError
from vector_observer.files.output import check_output, whole_file


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    def write(text, interrupted):
        with whole_file(tmp_path / "out") as temporary:
            temporary.write_text(text)
            if interrupted:
                raise KeyboardInterrupt

    write("old", interrupted=False)
    with pytest.raises(KeyboardInterrupt):
        write("half", interrupted=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    write("new", interrupted=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


@pytest.mark.parametrize(
    "name", ["bag/bag_0.mcap", "bag/../bag/metadata.yaml", "soft", "hard", "bag"]
)
def test_no_name_leads_over_an_input(tmp_path, name):
    bag = tmp_path / "bag"
    bag.mkdir()
    (bag / "bag_0.mcap").touch()
    (bag / "metadata.yaml").touch()
    (tmp_path / "soft").symlink_to(bag / "bag_0.mcap")
    os.link(bag / "bag_0.mcap", tmp_path / "hard")
    with pytest.raises(InputError, match=r"overwrite an input|existing folder"):
        check_output(tmp_path / name, [None, bag / "bag_0.mcap"])
    with pytest.raises(InputError, match="overwrite an input"):
        check_output(bag / "bag_0.mcap", [bag])
    check_output(bag / "result.csv", [bag])


def test_places_that_cannot_be_written(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="a device or a pipe"):
        check_output(tmp_path / "pipe")
    with pytest.raises(InputError, match="does not exist"):
        check_output(tmp_path / "missing/out.csv")
