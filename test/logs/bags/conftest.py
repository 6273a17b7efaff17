import pytest

from test.logs.bags.bag_files import in_order, write_mcap
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read


@pytest.fixture
def load(tmp_path):
    def write_and_read(*topics, write=write_mcap, **options):
        path = tmp_path / f"bag{len(list(tmp_path.iterdir()))}"
        return read(write(path, in_order(*topics)), ReadOptions(**options))

    return write_and_read
