import pytest

from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read


@pytest.fixture
def load(tmp_path):
    def write_and_read(data, **options):
        (tmp_path / "log").write_bytes(data)
        return read(tmp_path / "log", ReadOptions(**options))

    return write_and_read
