"""mavros.launch.py under launch_testing; test_launch_files.py runs this."""

import unittest

import launch_testing

from test.launch.descriptions import under_test
from test.ros.harness import Probe
from test.ros.stack_checks import MAVROS_TOPICS, check_mavros


def generate_test_description():
    return under_test("mavros", namespace="uav1", use_gnss="true")


class Running(unittest.TestCase):
    def test_outputs_and_no_tf(self):
        with Probe("/uav1/vector_observer", **MAVROS_TOPICS) as probe:
            check_mavros(probe, gnss_clock=0)


@launch_testing.post_shutdown_test()
class Stopped(unittest.TestCase):
    def test_exit_code(self, proc_info):
        assert [process.returncode for process in proc_info] == [0]
