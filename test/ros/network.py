"""The tests' network: private, and with no message lost to the order of discovery."""

import os
from contextlib import contextmanager
from pathlib import Path

from vector_observer.ros.playback.loopback import loopback


@contextmanager
def private_network():
    """Holds for the probes and the processes that are started inside."""
    with loopback():  # which also puts the variable back
        os.environ[_profiles_variable()] = str(Path(__file__).with_name("fast_dds.xml"))
        yield


def _profiles_variable():
    """Fast DDS 3 renamed it with its library, and warns in the node's log of the old name."""
    import rclpy

    rclpy.get_rmw_implementation_identifier()  # loads the middleware
    renamed = "libfastdds." in Path("/proc/self/maps").read_text()
    return f"{'FASTDDS' if renamed else 'FASTRTPS'}_DEFAULT_PROFILES_FILE"
