import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    folder = os.environ.get("VECTOR_OBSERVER_DATA", "")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the real recordings: set VECTOR_OBSERVER_DATA to their folder")
    return Path(folder)
