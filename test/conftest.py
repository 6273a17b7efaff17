import os
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from vector_observer.ros.playback.loopback import leave_zenoh

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

leave_zenoh()  # The tests keep their traffic on this machine.

# `colcon test` may have only what rosdep installs, and `make test ROS=none` has no ROS. So a folder
# needs the 'tools' extra unless it is named here.
_TOOLS = ("cma", "h5py", "matplotlib", "mcap", "numba", "pymavlink", "pyulog", "rosbags", "tqdm")
_FOLDERS = sorted(
    path.name for path in Path(__file__).parent.iterdir() if any(path.glob("**/test_*.py"))
)
_NEEDS = dict.fromkeys(_FOLDERS, _TOOLS) | {
    "core": (),
    "files": (),
    "launch": (),
    "ros": ("rclpy",),
    "core/filter/test_field_recordings.py": _TOOLS,
    "core/filter/test_real_data.py": _TOOLS,
    "core/filter/test_sweep.py": _TOOLS,
    "ros/test_fitted_parameters.py": _TOOLS,
}
_MISSING = {
    folder: missing
    for folder, modules in _NEEDS.items()
    if (missing := [module for module in modules if find_spec(module) is None])
}
collect_ignore = list(_MISSING)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    """Elsewhere, skip a test as it reaches for one of those libraries, such as Numba."""
    report = (yield).get_result()
    error = call.excinfo and call.excinfo.value
    if isinstance(error, ModuleNotFoundError) and error.name in _MISSING.get("logs", ()):
        report.outcome = "skipped"
        report.longrepr = (*item.location[:2], f"needs {error.name}, of the 'tools' extra")


def pytest_terminal_summary(terminalreporter):
    for folder, missing in _MISSING.items():
        terminalreporter.write_line(f"NOT RUN: test/{folder} needs {', '.join(missing)}")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    folder = os.environ.get("VECTOR_OBSERVER_DATA", "")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the real recordings: set VECTOR_OBSERVER_DATA to their folder")
    return Path(folder)
